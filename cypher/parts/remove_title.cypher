// Of a summary that is locked. auto_title_by stays, so that the title is renewed.
FOREACH (_ IN CASE WHEN properties(n).title = n.auto_title THEN [1] END | REMOVE n.title)
REMOVE n.auto_title, n.auto_title_nodes, n.auto_title_leeway
