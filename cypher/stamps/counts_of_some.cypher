UNWIND $page.ids AS id
MATCH (n) WHERE elementId(n) = id
RETURN collect(id) AS ids, collect({{n_count}}) AS counts
