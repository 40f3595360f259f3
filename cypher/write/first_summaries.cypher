// Cheaper than a MERGE, and with its properties named, than a SET. The constraint refuses one that is there already.
UNWIND $summaries.{{part}} AS row
CREATE (s:{{summary_label}} {
  analysis: $name, id: row.id, size: row.size, volume: row.volume, churn: row.churn, changed: row.changed, name: row.name,
  level: row.level, parent: row.parent, ancestors: row.ancestors, parent_churn: row.parent_churn
})
