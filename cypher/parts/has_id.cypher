coalesce(n.{{primary}} IS :: INTEGER AND 0 <= n.{{primary}} < $next_id, false)
