// Every statement is safe to repeat, since two processes may run them at once.
CREATE INDEX graphdb_comm_ended_summary IF NOT EXISTS FOR (s:CommunityEndedSummary) ON (s.analysis, s.id);
CREATE INDEX graphdb_comm_ended_summary_age IF NOT EXISTS FOR (s:CommunityEndedSummary) ON (s.analysis, s.ended_at);
