// The summaries that are kept for what you have put on them, though their communities have ended.
// :param {analysis: 'community'}
MATCH (s:CommunityEndedSummary {analysis: $analysis}) WHERE s.id IS NOT NULL
RETURN s.id AS community, s.ended_as AS ended_as, s.ended_into AS into, s.ended_at AS at, s AS summary
ORDER BY at DESC, community
