// Whether it holds no value of the user's. On a node that the analysis had placed, any number is the analysis's.
CASE
  WHEN coalesce({{n_own}}, null) IS NULL OR p.overwrite THEN true
  WHEN p.were_placed[i] THEN n.{{primary}} IS :: INTEGER | FLOAT | LIST<INTEGER>
  ELSE {{n_looks_ours}}
END
