UNWIND $pages.rows AS page
CREATE (p:CommunityPage {analysis: $name})
SET p += page
