CALL () {
  MATCH (p:CommunityPage {analysis: $name}) WHERE p.part IS NOT NULL AND p.serial IS NOT NULL
  RETURN count(p) AS pages, sum(p.bytes) AS bytes
}
WITH pages, bytes, COUNT { MATCH (s:CommunitySummary {analysis: $name}) WHERE s.id IS NOT NULL } AS summaries
RETURN summaries, bytes, timestamp() AS now, 1 + pages + summaries
       + COUNT { MATCH (s:CommunityUpperSummary {analysis: $name}) WHERE s.id IS NOT NULL }
       + COUNT { MATCH (s:CommunityEndedSummary {analysis: $name}) WHERE s.id IS NOT NULL }
       + COUNT { MATCH (e:CommunityEvent {analysis: $name}) WHERE e.version IS NOT NULL }
       + COUNT { MATCH (e:CommunityUpperEvent {analysis: $name}) WHERE e.version IS NOT NULL }
       + COUNT { (:CommunityWatcher {analysis: $name}) }
       + COUNT { MATCH (b:CommunityReceipt {analysis: $name}) WHERE b.batch IS NOT NULL } AS nodes
