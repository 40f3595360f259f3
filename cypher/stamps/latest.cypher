COLLECT { MATCH {{pattern}} WHERE r.{{stamp}} IS NOT NULL RETURN r.{{stamp}} ORDER BY r.{{stamp}} DESC LIMIT 1 }
