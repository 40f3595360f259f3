UNWIND $doomed.ids AS id
MATCH (s:CommunityEndedSummary {analysis: $name, id: id})
DETACH DELETE s
