MATCH (n{{labels}}) WHERE {{n_caption}} IN $page.captions AND {{n_is_users}}
{{if_n}}
WITH {{n_caption}} AS caption, collect({{n_name}}) AS names
RETURN collect([caption, names]) AS found
