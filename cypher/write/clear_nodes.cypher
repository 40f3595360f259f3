// The nodes are listed in lock order.
// One that has lost its label, tenant or key is known by the community that it still holds.
WITH $cleared AS p
UNWIND range(0, size(p.ids) - 1) AS i
MATCH (n) WHERE elementId(n) = p.ids[i]
{{lock_n}}
WITH p, n, i WHERE CASE
  WHEN NOT ({{n_has_labels}} AND {{n_is_in_tenant}}) THEN n.{{primary}} = p.primary[i] AND {{n_is_not_own}}
  WHEN {{n_is_same}} THEN {{n_is_writable}}
  ELSE n.{{primary}} = p.primary[i] AND {{n_looks_ours}}
END
REMOVE {{n_own}}{{remove_serial}}
RETURN collect(i) AS cleared
