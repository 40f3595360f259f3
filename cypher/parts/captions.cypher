[text IN [property IN $page.properties | toStringOrNull(n[property])] WHERE text IS NOT NULL]
