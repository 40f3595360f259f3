// Of captions that are shown together, the first names the node too.
MATCH (n{{labels}}) WHERE {{n_is_users}}
UNWIND [caption IN [{{n_caption}}, head({{n_captions}})] WHERE caption IN $page.captions] AS caption
WITH DISTINCT n, caption
{{if_n}}
WITH caption, collect({{n_name}}) AS names
RETURN collect([caption, names]) AS found
