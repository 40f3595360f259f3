// Writing a constant takes the lock. Only what is read after that can decide a write.
UNWIND $locked.ids AS id
MATCH (n) WHERE elementId(n) = id
SET n.graphdb_comm_lock = true
REMOVE n.graphdb_comm_lock
RETURN count(n) AS locked_nodes
