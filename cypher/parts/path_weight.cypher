// The product, or else the weight that is no number from 0, so that it can be named.
coalesce(
  head([weight IN [{{weights}}] WHERE NOT coalesce(weight >= 0, false)]),
  reduce(product = 1.0, weight IN [{{weights}}] | product * toFloatOrNull(weight))
)
