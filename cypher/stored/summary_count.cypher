RETURN COUNT { MATCH (s:CommunitySummary {analysis: $name}) WHERE s.id IS NOT NULL } AS lower,
       COUNT { MATCH (s:CommunityUpperSummary {analysis: $name}) WHERE s.id IS NOT NULL } AS upper
