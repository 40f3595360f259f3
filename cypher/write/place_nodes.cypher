// The nodes are listed in lock order. Flat lists cost the driver least.
WITH $placed AS p
UNWIND range(0, size(p.ids) - 1) AS i
MATCH (n) WHERE elementId(n) = p.ids[i]
{{lock_n}}
WITH p, n, i WHERE {{n_is_as_read}}
WITH p, n, i, p.firsts[i] AS first, p.firsts[i + 1] AS stop, p.line_starts[i] AS line
SET n.{{primary}} = p.communities[first], n.{{all}} = p.communities[first..stop], n.{{scores}} = p.scores[first..stop],
    n.{{seen}} = p.seen[p.first_seen[i]..p.first_seen[i + 1]], n.{{salt}} = p.salts[i],
    n.{{levels}} = p.lines[line..line + p.line_length]
RETURN count(n) AS placed
