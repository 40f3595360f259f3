// The largest communities of a level.
// :param {analysis: 'community', level: 1, limit: 10}
MATCH (s:CommunitySummary|CommunityUpperSummary {analysis: $analysis})
WHERE s.id IS NOT NULL AND coalesce(s.level, 0) = $level
RETURN s.id AS community, s.size AS size, s.volume AS volume, s.parent AS parent, s.changed AS changed
ORDER BY size DESC, community
LIMIT $limit
