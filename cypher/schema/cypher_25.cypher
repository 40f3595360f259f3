// A server that lacks this version of the language refuses it.
CYPHER 25
RETURN 1 AS one
