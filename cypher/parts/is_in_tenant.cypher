// Whether n is still of the tenant p.tenants[i], if that is given: another tenant may have the same key. NaN is none.
all(at IN range(0, coalesce(size(p.tenants[i]), 0) - 1) WHERE CASE
  WHEN p.tenants[i][at] IS NULL THEN coalesce({{n_tenant}}[at] <> {{n_tenant}}[at], true)
  ELSE coalesce({{n_tenant}}[at] = p.tenants[i][at], false)
END)
