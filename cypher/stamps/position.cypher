RETURN head(COLLECT { UNWIND {{latest}} AS stamp RETURN max(stamp) }) AS stamp, {{link_ends}} AS link_ends
