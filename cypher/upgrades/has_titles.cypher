RETURN EXISTS { MATCH (s:CommunitySummary|CommunityUpperSummary {analysis: $name}) WHERE s.title IS NOT NULL } AS found
