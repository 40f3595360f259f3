"""Community detection over flat arrays. Nothing here knows about files or databases.

A kernel's docstring gives its formula, and the number under which it stands in its algorithm's paper, or says that it
is an addition. w(u, v) is a link's weight, N(u) a node's neighbours, d(u) their number and s(u) the sum of its link
weights. vol(C) is the sum of s(u) over a community, and W that over the graph.
"""
