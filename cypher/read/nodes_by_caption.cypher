// Of captions that are shown together, the first names the node too.
MATCH (n{{labels}}) WHERE {{n_is_users}} AND {{in_tenant}} AND ({{may_have_it}})
UNWIND [caption IN [{{n_caption}}, head({{n_captions}})] WHERE caption IN $page.captions] AS caption
WITH DISTINCT n, caption
{{if_n}}
WITH caption, collect({{n_name}}) AS names, collect({{n_tenant}}) AS tenants
RETURN collect([caption, names, tenants]) AS found
