// With `properties=False`, what the node's link to its primary community tells.
COLLECT {
  MATCH (n)-[primary_link:IN_COMMUNITY]->(primary_summary)
  WHERE CASE WHEN primary_link.primary THEN primary_summary.analysis = {{analysis}} END
  RETURN {{value}}
}[0]
