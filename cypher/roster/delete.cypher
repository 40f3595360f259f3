UNWIND $roster.ids AS id
MATCH (p) WHERE elementId(p) = id AND CASE WHEN p:CommunityRoster THEN p.analysis = $name END
DETACH DELETE p
