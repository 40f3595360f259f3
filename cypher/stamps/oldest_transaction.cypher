SHOW TRANSACTIONS YIELD startTime
RETURN min(datetime(startTime).epochMillis) AS time
