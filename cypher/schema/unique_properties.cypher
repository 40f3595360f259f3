SHOW RANGE INDEXES YIELD entityType, labelsOrTypes, properties, owningConstraint
WHERE entityType = 'NODE' AND owningConstraint IS NOT NULL
  AND size([name IN properties WHERE NOT name IN $besides]) = 1
RETURN collect([labelsOrTypes[0], [name IN properties WHERE NOT name IN $besides][0]]) AS unique
