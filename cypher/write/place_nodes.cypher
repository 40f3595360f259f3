// The nodes are listed in lock order. Flat lists cost the driver least.
WITH $placed AS p
UNWIND range(0, size(p.ids) - 1) AS i
MATCH (n) WHERE elementId(n) = p.ids[i]
{{lock_n}}
WITH p, n, i WHERE CASE WHEN {{n_has_labels}} AND {{n_is_in_tenant}} AND {{n_is_same}} THEN {{n_is_writable}} END
SET {{set_own}}{{set_serial}}
RETURN collect(i) AS placed
