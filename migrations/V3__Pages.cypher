// Every statement is safe to repeat, since two processes may run them at once.
CREATE INDEX graphdb_comm_page IF NOT EXISTS FOR (p:CommunityPage) ON (p.analysis, p.part, p.serial);
