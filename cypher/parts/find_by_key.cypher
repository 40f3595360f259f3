MATCH (n{{labels}}) WHERE n.{{key}} IN $page.keys AND {{condition}}
RETURN n
