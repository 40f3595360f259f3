OPTIONAL MATCH (b:CommunityReceipt {analysis: $name, batch: $batch})
RETURN b.digest AS digest, b.done AS done
