// Makes each summary's relationship of this type agree with its `parent`.
UNWIND $summaries.{{part}} AS row
MATCH (s:{{summary_label}} {analysis: $name, id: row[0]})
OPTIONAL MATCH (s)-[old:{{parent_type}}]->(was) WHERE s.parent IS NULL OR was.id <> s.parent
DELETE old
WITH DISTINCT s WHERE NOT EXISTS { (s)-[:{{parent_type}}]->(up) WHERE up.id = s.parent }
MATCH (parent:CommunityUpperSummary {analysis: $name, id: s.parent})
CREATE (s)-[:{{parent_type}}]->(parent)
