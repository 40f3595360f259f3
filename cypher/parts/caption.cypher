head([property IN $page.properties WHERE n[property] IS NOT NULL | toStringOrNull(n[property])])
