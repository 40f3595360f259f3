SHOW TRANSACTIONS YIELD transactionId, metaData, elapsedTime
WHERE coalesce(metaData.app, '') <> $app
RETURN collect([transactionId, coalesce(elapsedTime.milliseconds, 0)]) AS ages
