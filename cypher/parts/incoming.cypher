CALL (n) {
  MATCH (n)<-[r{{types}}]-(m) WHERE CASE WHEN {{m_has_labels}} THEN true END
  {{if_m}} {{if_r}}
  RETURN count(*) AS incoming
}
