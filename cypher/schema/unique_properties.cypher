SHOW RANGE INDEXES YIELD entityType, labelsOrTypes, properties, owningConstraint
WHERE entityType = 'NODE' AND owningConstraint IS NOT NULL AND size(properties) = 1
RETURN collect([labelsOrTypes[0], properties[0]]) AS unique
