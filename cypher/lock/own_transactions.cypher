SHOW TRANSACTIONS YIELD transactionId, metaData, resourceInformation
WHERE metaData.graphdb_comm_job = $job
RETURN collect([transactionId, metaData.write, resourceInformation.waitTimeMillis]) AS transactions
