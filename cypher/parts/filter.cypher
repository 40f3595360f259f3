// Drops the rows that fail the user's condition. That sees one variable, so its own cannot meet the statement's.
CALL ({{variable}}) {
  WITH {{variable}} AS `the one`
  CALL (`the one`) {
    WITH `the one` AS {{alias}}
    WITH {{alias}} WHERE ({{condition}})
    RETURN true AS `it matches`
  }
  RETURN true AS `{{variable}} matches`
}
