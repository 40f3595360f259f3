// A status names the blockers. For that the server lists every lock, so it is asked for only after a wait.
SHOW TRANSACTIONS YIELD transactionId, metaData, status
WHERE metaData.graphdb_comm_job = $job
RETURN collect([transactionId, status]) AS statuses
