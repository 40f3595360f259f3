MATCH (p:CommunityPage {analysis: $name, part: $part}) WHERE p.serial <= $last
RETURN collect(DISTINCT [p.serial, p.at]) AS versions
