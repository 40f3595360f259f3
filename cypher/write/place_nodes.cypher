// After lock/nodes, as is every write to the user's nodes.
WITH $placed AS p
UNWIND range(0, size(p.ids) - 1) AS i
MATCH (n) WHERE elementId(n) = p.ids[i] AND {{n_is_as_read}}
WITH n, i, p, p.offsets[i] AS first, p.offsets[i + 1] AS stop,
     CASE WHEN p.width = 4 AND p.seen[4 * i + 3] > 0 THEN 4 ELSE 3 END AS width
SET n.{{primary}} = p.communities[first], n.{{all}} = p.communities[first..stop], n.{{scores}} = p.scores[first..stop],
    n.{{seen}} = p.seen[p.width * i..p.width * i + width], n.{{salt}} = p.salts[i], n.{{levels}} = p.lines[p.line_of[i]]
RETURN count(n) AS placed
