// The count store has a loop twice, and a relationship once for each selected label of the node.
MATCH (n{{labels}})
CALL (n) {
  MATCH (n)-[r{{types}}]-(m) WHERE NOT r:IN_COMMUNITY|IN_UPPER_COMMUNITY
  RETURN count(r) + count(CASE WHEN m = n THEN true END) AS ends,
         count(CASE WHEN m <> n AND {{n_has_labels}} AND {{m_has_labels}} AND 0 < coalesce({{r_weight}}, 1) <= $heaviest THEN true END) AS links
}
RETURN sum(ends * {{n_times_counted}} - links) AS ends
