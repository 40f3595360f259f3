// Those of these ended ones that have nothing of the user's. Only what is read after the lock decides.
UNWIND $bare.ids AS id
MATCH (n:CommunityEndedSummary {analysis: $name, id: id})
{{lock_n}}
WITH n, properties(n) AS held
WHERE all(key IN keys(held) WHERE key IN $bare.own_properties) AND size(labels(n)) = 1 AND NOT EXISTS { (n)--() }
DELETE n
