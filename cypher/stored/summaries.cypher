// The last item has, for each of the types, where its relationships lead.
MATCH (s:{{summary_label}} {analysis: $name}) WHERE s.id > $after
WITH s ORDER BY s.id LIMIT $limit
RETURN collect([s.id, s.size, s.volume, s.churn, s.parent_churn, s.changed, s.level, s.parent, s.ancestors, s.name,
                s.tenant, s:{{summary_label}}{{more_labels}},
                [own IN $parents.types | [(s)-[r:IN_UPPER_COMMUNITY|PARENT_COMMUNITY]->(up) WHERE type(r) = own | up.id]]]) AS summaries
