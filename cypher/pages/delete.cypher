UNWIND $old.parts AS part
MATCH (p:CommunityPage {analysis: $name, part: part}) WHERE $old.first <= p.serial <= $old.last
  AND coalesce(p.token, '') <> $old.token
WITH p LIMIT $old.limit
DETACH DELETE p
RETURN count(*) AS deleted
