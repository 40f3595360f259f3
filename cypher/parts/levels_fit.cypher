// Null where the node has none. The summaries tell the rest of the list, so it need not be read.
CASE WHEN n.{{levels}} IS NOT NULL THEN coalesce(head([] + n.{{levels}}) = n.{{primary}}, false) END
