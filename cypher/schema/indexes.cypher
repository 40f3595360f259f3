SHOW RANGE INDEXES YIELD name, entityType, labelsOrTypes, properties, state
WHERE entityType = 'NODE'
RETURN collect([name, labelsOrTypes[0], properties, state = 'FAILED']) AS indexes
