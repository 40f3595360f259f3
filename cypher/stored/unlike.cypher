// Which of these nodes hold something else than write/place_nodes would give them, or have other IN_COMMUNITY.
WITH $placed AS p
UNWIND range(0, size(p.ids) - 1) AS i
MATCH (n) WHERE elementId(n) = p.ids[i]
WITH p, n, i, CASE WHEN $link THEN COLLECT {
  MATCH (n)-[r:IN_COMMUNITY]->(s) WHERE s.analysis = $name RETURN [s.id, r.score]
} END AS links
RETURN collect(CASE WHEN {{n_holds_own}} THEN null ELSE i END) AS unlike,
       collect(CASE WHEN NOT $link OR size(links) = p.firsts[i + 1] - p.firsts[i]
                    AND all(at IN range(p.firsts[i], p.firsts[i + 1] - 1) WHERE [p.communities[at], p.scores[at]] IN links)
                    THEN null ELSE i END) AS unlinked
