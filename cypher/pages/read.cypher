UNWIND $page.parts AS part
MATCH (p:CommunityPage {analysis: $name, part: part}) WHERE p.serial >= $first
RETURN properties(p) AS page
