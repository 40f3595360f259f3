UNWIND $summaries.{{part}} AS row
MERGE (s:{{summary_label}} {analysis: $name, id: row[0]})
SET s.size = row[1], s.volume = row[2], s.churn = row[3], s.parent_churn = row[4], s.changed = row[5], s.level = row[6],
    s.parent = row[7], s.ancestors = row[8]{{set_more_labels}}
// Where the analysis names no community, a name is the user's. So is a tenant.
FOREACH (_ IN CASE WHEN $has_names THEN [1] END | SET s.name = row[9])
FOREACH (_ IN CASE WHEN $has_tenants THEN [1] END | SET s.tenant = row[10])
