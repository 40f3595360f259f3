SHOW TRANSACTIONS YIELD metaData, activeLockCount
WHERE activeLockCount > 0 AND coalesce(metaData.app, '') <> $app
RETURN count(*) AS holders
