SHOW RANGE INDEXES YIELD entityType, labelsOrTypes, properties
WHERE properties = [$property]
RETURN collect([entityType = 'NODE', labelsOrTypes[0]]) AS indexed
