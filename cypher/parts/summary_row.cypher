[s.id, s.size, s.volume, s.churn, s.name, s.ancestors, s.parent_churn]
