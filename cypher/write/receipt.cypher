MERGE (b:CommunityReceipt {analysis: $name, batch: $receipt.batch})
SET b.digest = $receipt.digest, b.done = $receipt.done, b.kept_until = $receipt.kept_until
WITH count(b) AS written
MATCH (old:CommunityReceipt {analysis: $name}) WHERE old.kept_until < $receipt.serial
WITH old LIMIT 100
DETACH DELETE old
