// Lists, since some hundred terms joined by + overflow the server's stack.
WITH [{{latest}}] AS latest
CALL (latest) {
  UNWIND latest + [[$stamp]] AS stamps
  UNWIND stamps AS stamp
  RETURN max(stamp) AS stamp
}
RETURN stamp, [stamps IN latest | stamps <> []] AS has_stamps, reduce(total = 0, ends IN [{{counts}}] | total + ends) AS ends
