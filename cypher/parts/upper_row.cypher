[s.id, s.size, s.volume, s.churn, s.level, s.parent]
