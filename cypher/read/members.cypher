UNWIND $page.communities AS community
MATCH (n{{indexed_labels}}) WHERE n.{{primary}} = community AND {{n_is_users}}
{{if_n}}
RETURN collect(elementId(n)) AS ids
