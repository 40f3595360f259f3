SHOW RANGE INDEXES YIELD entityType, labelsOrTypes, properties
WHERE entityType = 'RELATIONSHIP' AND properties = [$property]
RETURN collect(labelsOrTypes[0]) AS types
