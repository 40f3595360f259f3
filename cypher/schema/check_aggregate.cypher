// Only an aggregate makes a row of none.
CALL () {
  MATCH (n) WITH n LIMIT 0
  RETURN ({{expression}}) AS figure
}
RETURN count(*) AS rows
