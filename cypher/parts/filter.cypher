// The user's condition sees one variable, so that its own cannot meet those of the statement around it.
EXISTS {
  WITH {{variable}} AS `the one`
  CALL (`the one`) {
    WITH `the one` AS {{alias}}
    WITH {{alias}} WHERE ({{condition}})
    RETURN true AS `it matches`
  }
  RETURN `it matches`
}
