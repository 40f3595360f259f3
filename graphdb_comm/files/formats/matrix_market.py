"""Matrix Market, as SciPy reads it."""

from __future__ import annotations

import io
import re

import numpy as np

from graphdb_comm.core.edge_list import EdgeList
from graphdb_comm.errors import InputError
from graphdb_comm.files import limits
from graphdb_comm.files.messages import refusing, shown
from graphdb_comm.files.objects import from_matrix
from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.source import InputFile

_START = re.compile(
    rb"\s*%+ ?matrixmarket +matrix +(coordinate|array) +(?:real|double|integer|pattern) +(general|symmetric)\s+"
    rb"(\d{1,15})[ \t]+\3(?:[ \t]+(\d{1,15}))?[ \t]*\n"
)
_ENDS, _VALUE = rb"\d+[ \t]+\d+", rb"[-+]?((\d++\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf)"


def read_matrix_market(source: InputFile, options: ReadOptions) -> EdgeList:
    from scipy.io import mmread
    from scipy.sparse import coo_array

    name, text = source.name, re.sub(rb"\n[ \t]*%(?!%* ?matrixmarket).*", b"\n", source.data.lower()) + b"\n"
    if not (start := _START.match(text)):
        raise InputError(
            f"{name} does not start as a square, real, general or symmetric Matrix Market matrix does. Give it a line "
            "such as `%%MatrixMarket matrix coordinate real symmetric`, and then its size. Or pass --format edgelist."
        )
    size, line, body = int(start[3]), start[0].count(b"\n"), text[start.end() :]
    limits.check_node_count(f"{name}, line {line}", size, len(text))
    # SciPy would read 1,5 as 1, fill up a short array, and take the memory that any count asks for.
    is_dense, is_pattern = start[1] == b"array", bool(re.match(rb"\s*%s[ \t]*\n" % _ENDS, body))
    entry = _VALUE if is_dense else _ENDS if is_pattern else _ENDS + rb"[ \t]+" + _VALUE
    if odd := re.search(rb"(?m)^[ \t]*+(?!%s[ \t]*$).+" % entry, body):
        place = f"{name}, line {line + limits.line_at(body, odd.start())}"
        raise InputError(f"{place}: {shown(odd[0].decode())} is not an entry like the others. Correct it.")
    count = (size * size if start[2] == b"general" else size * (size + 1) // 2) if is_dense else int(start[4] or 0)
    if count != (found := len(re.findall(rb"\S[^\n]*(\n)", body))):
        raise InputError(f"{name}, line {line} promises {count:,} entries, but {found:,} follow. Get a fresh copy.")
    banner = b"%%%%MatrixMarket matrix %s %s %s" % (start[1], b"pattern" if is_pattern else b"real", start[2])
    head = banner + b"\n" * (line - 1) + text[start.start(3) : start.end()]
    with refusing(f"{name} is not a sound matrix", "Correct it", ValueError, OverflowError):
        entries = mmread(io.BytesIO(head + body.replace(b"+", b""))) if count else (size, size)
        matrix = coo_array(entries, dtype=np.float64)
    return from_matrix(matrix, name, ["Matrix Market", *source.notes], options, first_node=1)
