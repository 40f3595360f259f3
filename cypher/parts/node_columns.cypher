// A map stands for a missing key, since no property can hold one. -1 is for holding nothing, and -2 for no id.
collect(elementId(n)) AS ids, collect(coalesce({{n_key}}, {serial: {{n_serial}}})) AS names, collect({{n_known}}) AS known,
collect({{n_tenant}}) AS tenants, collect(CASE
  WHEN {{n_primary}} IS :: INTEGER AND {{n_primary}} >= 0 THEN {{n_primary}}
  WHEN coalesce({{n_own}}, null) IS NULL THEN -1
  ELSE -2
END) AS holds
