MATCH (p:CommunityRoster {analysis: $name})
WITH p, p.low AS low, p.high AS high WHERE $page.keys IS NULL OR any(key IN $page.keys WHERE low <= key <= high)
RETURN [p.version, p.entries] AS page
