// Cheaper than a MERGE, and with its properties named, than a SET. The constraint refuses one that is there already.
UNWIND $summaries.{{part}} AS row
CREATE (:{{summary_label}}{{more_labels}} {
  analysis: $name, id: row[0], size: row[1], volume: row[2], churn: row[3], parent_churn: row[4], changed: row[5],
  level: row[6], parent: row[7], ancestors: row[8], name: row[9], tenant: row[10]
})
