// The communities that an upper one is made of.
// :param {analysis: 'community', community: 5}
MATCH (s:CommunitySummary|CommunityUpperSummary {analysis: $analysis})
WHERE s.id IS NOT NULL AND s.parent = $community
RETURN s.id AS community, coalesce(s.level, 0) AS level, s.size AS size, s.volume AS volume
ORDER BY size DESC, community
