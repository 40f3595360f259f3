// Null while the state is what the caller knows, which spares a busy reader most of its time.
OPTIONAL MATCH (a:CommunityAnalysis {name: $name})
WITH a, reduce(text = a.settings + a.head + a.counters, name IN $others | text + '|' + coalesce(toString(a[name]), '')) AS text
RETURN CASE WHEN text = $known THEN null ELSE [text, properties(a)] END AS changed
