// Faster, where no relationship starts outside the selection.
WITH *, COUNT { (n)<-[{{types}}]-() } AS incoming
