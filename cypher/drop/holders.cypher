MATCH (n) WHERE {{condition}}
RETURN elementId(n) AS id
