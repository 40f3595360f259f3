UNWIND $roster.pages AS page
CREATE (p:CommunityRoster {analysis: $name})
SET p += page
