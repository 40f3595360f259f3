// Makes each summary's IN_UPPER_COMMUNITY relationship agree with its `parent`.
UNWIND $summaries.{{part}} AS row
MATCH (s:{{summary_label}} {analysis: $name, id: row[0]})
OPTIONAL MATCH (s)-[old:IN_UPPER_COMMUNITY]->(was) WHERE s.parent IS NULL OR was.id <> s.parent
DELETE old
WITH DISTINCT s WHERE NOT EXISTS { (s)-[:IN_UPPER_COMMUNITY]->(up) WHERE up.id = s.parent }
MATCH (parent:CommunityUpperSummary {analysis: $name, id: s.parent})
CREATE (s)-[:IN_UPPER_COMMUNITY]->(parent)
