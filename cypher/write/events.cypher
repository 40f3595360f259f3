UNWIND $events.{{part}} AS row
CREATE (:{{event_label}} {
  analysis: $name, version: row[0], at: datetime({epochMillis: row[1]}), level: nullIf(row[2], 0), kind: row[3],
  community: row[4], other: row[5], size: row[6], gained: row[7], lost: row[8]
})
