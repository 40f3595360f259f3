// A stored list holds one type, so its first item speaks for all.
CASE WHEN value IS :: LIST<ANY> THEN value[0] IS :: INTEGER | FLOAT ELSE valueType(value) STARTS WITH 'VECTOR' END
