// With the head, so that one round trip also tells whether the caller's version is still the last.
OPTIONAL MATCH (a:CommunityAnalysis {name: $name})
RETURN a.head AS head, COLLECT {
  UNWIND $page.ids AS id
  MATCH (s:{{summary_label}} {analysis: $name, id: id})
  RETURN [id] + [property IN $page.properties | [s[property]]]
} AS summaries
