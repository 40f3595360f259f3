// The user's figures over each community's members. An element id may have passed to another node, so each is checked.
WITH $page AS p
UNWIND range(0, size(p.firsts) - 2) AS `the place`
CALL (`the place`) {
  CALL (`the place`) {
    WITH $page AS p
    UNWIND range(p.firsts[`the place`], p.firsts[`the place` + 1] - 1) AS i
    MATCH (n) WHERE elementId(n) = p.ids[i]
    WITH p, i, n WHERE {{n_is_same}} AND {{n_is_in_tenant}}
    RETURN n
  }
  RETURN {{figures}}
}
RETURN collect([`the place`, {{columns}}]) AS figures
