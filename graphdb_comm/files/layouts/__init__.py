"""What the rows of a table mean: links, a matrix, lists of neighbours, or nodes."""
