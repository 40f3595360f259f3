// A merge of two nodes can leave a list of their salts.
CASE
  WHEN n.{{salt}} IS :: FLOAT THEN 1 < n.{{salt}} < 2
  WHEN n.{{salt}} IS :: LIST<FLOAT> THEN 1 < head([] + n.{{salt}}) < 2
END AND n.{{seen}} IS NOT NULL
