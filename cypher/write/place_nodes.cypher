// The rows are in lock order. After what `is_as_read` takes, each has its place in the `lines` of levels, its score,
// and its fingerprint. Lists cost the driver most, so a row ends with those only where it needs longer ones.
UNWIND $placed.rows AS row
MATCH (n) WHERE elementId(n) = row[0]
{{lock_n}}
WITH n, row, $placed.lines[row[3]] AS line WHERE {{n_is_as_read}}
SET n.{{primary}} = line[0], n.{{all}} = coalesce(row[8], [line[0]]), n.{{scores}} = coalesce(row[9], [row[4]]),
    n.{{seen}} = coalesce(row[10], [row[5], row[6], row[7]]), n.{{salt}} = row[1],
    n.{{levels}} = CASE WHEN $placed.has_levels THEN line END
RETURN count(n) AS placed
