MATCH (b:CommunityReceipt {analysis: $name}) WHERE b.batch IS NOT NULL
WITH b LIMIT $limit
DETACH DELETE b
RETURN count(*) AS deleted
