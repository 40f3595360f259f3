{{function}}(CASE {{value}} WHEN true THEN 1 WHEN false THEN 0 ELSE {{value}} END)
