UNWIND $names[{{at}}] AS name
MATCH (s{{one_label}}) WHERE {{has_name}}
RETURN name.place AS place, s
