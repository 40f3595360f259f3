// The members of an upper community.
// :param {analysis: 'community', community: 5}
MATCH (s:CommunitySummary {analysis: $analysis}) WHERE s.id IS NOT NULL AND $community IN s.ancestors
WITH collect(s.id) AS below
MATCH (n) WHERE any(id IN n[$analysis + '_all'] WHERE id IN below)
RETURN n AS node, $community IN n[$analysis + '_levels'] AS primary
ORDER BY primary DESC
