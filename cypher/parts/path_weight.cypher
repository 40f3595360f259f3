// The product, or else the weight that is no number from 0, so that it can be named.
CASE
  WHEN NOT coalesce({{first}} >= 0, false) THEN {{first}}
  WHEN NOT coalesce({{second}} >= 0, false) THEN {{second}}
  ELSE 1.0 * {{first}} * {{second}}
END
