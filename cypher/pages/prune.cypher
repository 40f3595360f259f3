// A watcher holds back the versions after its own, until the first of them is too old or gone.
CALL () {
  MATCH (w:CommunityWatcher {analysis: $name})
  MATCH (unread:CommunityPage {analysis: $name, part: $old.parts[0], serial: w.version + 1})
  WHERE unread.at > timestamp() - $old.milliseconds
  RETURN min(w.version) AS read
}
WITH CASE WHEN read < $old.last THEN read ELSE $old.last END AS last
UNWIND $old.parts AS part
MATCH (p:CommunityPage {analysis: $name, part: part}) WHERE p.serial <= last
WITH p LIMIT $old.limit
DETACH DELETE p
RETURN count(*) AS deleted
