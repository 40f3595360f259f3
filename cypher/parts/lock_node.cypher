// Writing a constant takes the lock. Only what is read after that can decide a write.
SET n.graphdb_comm_lock = true
REMOVE n.graphdb_comm_lock
