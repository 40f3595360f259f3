"""Readers of the formats that hold a whole graph, each from a InputFile to an EdgeList.

networkx is not used here: it refuses common real files (repeated links, a bare `&`, nodes with no label), names no
line, and holds all of a file as objects several times over.
"""

from graphdb_comm.files.formats.gexf import read_gexf
from graphdb_comm.files.formats.gml import read_gml
from graphdb_comm.files.formats.graphml import read_graphml
from graphdb_comm.files.formats.matrix_market import read_matrix_market
from graphdb_comm.files.formats.pajek import read_pajek

READERS = {
    "gexf": read_gexf,
    "gml": read_gml,
    "graphml": read_graphml,
    "mtx": read_matrix_market,
    "pajek": read_pajek,
}
