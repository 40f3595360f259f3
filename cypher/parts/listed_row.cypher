[s.id, s.size, s.volume, s.churn, s.name, s.parent, s.changed, coalesce(s.level, 0)]
