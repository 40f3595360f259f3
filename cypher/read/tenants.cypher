// Of any nodes, the tenants of those that have one. A member without the property is in the tenant of no name.
WITH $page.ids AS ids
UNWIND range(0, size(ids) - 1) AS i
MATCH (n) WHERE elementId(n) = ids[i]
WITH i, n WHERE CASE WHEN {{n_has_labels}} OR any(value IN {{n_tenant}} WHERE value IS NOT NULL) THEN true END
RETURN collect(i) AS places, collect({{n_tenant}}) AS tenants
