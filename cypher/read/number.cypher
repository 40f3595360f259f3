// id() is deprecated. Its numbers are used within one read, and only while they are the end of the element ids.
OPTIONAL MATCH (n) WHERE elementId(n) = $id
RETURN id(n) AS number
