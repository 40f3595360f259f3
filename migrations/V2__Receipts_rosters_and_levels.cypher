// Every statement is safe to repeat, since two processes may run them at once.
CREATE CONSTRAINT graphdb_comm_lock IF NOT EXISTS FOR (l:CommunityLock) REQUIRE l.on IS UNIQUE;
CREATE CONSTRAINT graphdb_comm_receipt IF NOT EXISTS FOR (b:CommunityReceipt) REQUIRE (b.analysis, b.batch) IS UNIQUE;
CREATE INDEX graphdb_comm_receipt_age IF NOT EXISTS FOR (b:CommunityReceipt) ON (b.analysis, b.kept_until);
CREATE CONSTRAINT graphdb_comm_upper_summary IF NOT EXISTS FOR (s:CommunityUpperSummary) REQUIRE (s.analysis, s.id) IS UNIQUE;
CREATE INDEX graphdb_comm_upper_event IF NOT EXISTS FOR (e:CommunityUpperEvent) ON (e.analysis, e.version);
