// Lists, since some hundred terms joined by + overflow the server's stack.
RETURN head(COLLECT { UNWIND [{{latest}}] + [[$stamp]] AS stamps UNWIND stamps AS stamp RETURN max(stamp) }) AS stamp,
       reduce(total = 0, ends IN [{{counts}}] | total + ends) AS link_ends
