// NaN equals nothing, and Python has no dates outside these years. Such a node goes by its element id.
CASE
  WHEN {{key}} IS :: INTEGER | STRING THEN {{key}}
  WHEN {{key}} IS :: DATE | LOCAL DATETIME | ZONED DATETIME THEN CASE WHEN 1 <= {{key}}.year <= 9999 THEN {{key}} END
  WHEN {{key}} = {{key}} THEN {{key}}
END
