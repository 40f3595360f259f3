// A node's communities, the primary one first.
// :param {analysis: 'community', node: 'Valjean'}
MATCH (a:CommunityAnalysis {name: $analysis})
MATCH (n)
WITH a, n, head([i IN range(0, size(coalesce(a.key_labels, [])) - 1) WHERE a.key_labels[i] IN labels(n)]) AS own
WITH n, coalesce(n[coalesce(a.key_properties[own], a.key)], elementId(n)) AS key,
     CASE WHEN a.qualified_keys THEN a.key_labels[own] + ':' END AS prefix
WHERE coalesce(prefix + toStringOrNull(key), key) = $node
UNWIND range(0, size(n[$analysis + '_all']) - 1) AS i
MATCH (s:CommunitySummary {analysis: $analysis, id: n[$analysis + '_all'][i]})
RETURN s.id AS community, n[$analysis + '_scores'][i] AS score, i = 0 AS primary, s.size AS size
ORDER BY i
