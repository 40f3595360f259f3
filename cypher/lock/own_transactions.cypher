SHOW TRANSACTIONS YIELD transactionId, metaData, status, resourceInformation
WHERE metaData.graphdb_comm_job = $job
RETURN collect([transactionId, metaData.write, status, resourceInformation.waitTimeMillis]) AS transactions
