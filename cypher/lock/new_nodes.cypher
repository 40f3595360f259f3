// One job at a time looks for keys and creates the missing nodes. The constraint's lock outlasts this node.
MERGE (turn:CommunityLock {on: 'new nodes'})
DELETE turn
RETURN count(*) AS turns
