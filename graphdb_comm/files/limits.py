"""Bounds on input, far above real use, that keep a damaged or hostile file from taking the machine."""

from __future__ import annotations

from graphdb_comm.errors import InputError

MIB = 1 << 20

LINE_BYTES = 4 * MIB
COLUMNS = 5_000  # a vector may have 4,096 numbers
KINDS = 2_000
FREE_CELLS = 20_000_000
NESTING = 100
DATA_BYTES = 4096 * MIB
EXPANSION = 200  # times the compressed size, once past FREE_EXPANSION_BYTES
FREE_EXPANSION_BYTES = 64 * MIB
FREE_NODES = 1_000_000  # Pajek and Matrix Market declare nodes by a bare count; one more is allowed for each byte


def check_size(name: str, size: int, packed_size: int) -> None:
    if size > DATA_BYTES:
        raise InputError(f"{name} holds more than the limit of {DATA_BYTES // MIB:,} MiB. Split it into smaller files.")
    if size > max(FREE_EXPANSION_BYTES, EXPANSION * packed_size):
        raise InputError(
            f"{name} expands to more than the limit of {EXPANSION} times its size. "
            "If you trust it, unpack it or save it as plain CSV first."
        )


def check_lines(name: str, text: bytes) -> None:
    start = 0
    while len(text) - start > LINE_BYTES:
        end = text.rfind(b"\n", start, start + LINE_BYTES + 1)
        if end < 0:
            raise InputError(
                f"{name}, line {line_at(text, start)} is longer than the limit of {LINE_BYTES // MIB} MiB. "
                "Check that this is the right file, or name its kind with --format."
            )
        start = end + 1


def check_width(name: str, width: int) -> None:
    if width > COLUMNS:
        raise InputError(f"{name} has more than the limit of {COLUMNS:,} columns or attributes. Leave some out.")


def check_shape(name: str, width: int, height: int, given: int) -> None:
    """A few long rows among many short ones would fill the memory with empty cells."""
    check_width(name, width)
    if width * height > max(FREE_CELLS, 10 * given):
        raise InputError(f"{name} has a few rows far longer than the rest, past the limit. Give all the same columns.")


def check_kinds(name: str, count: int) -> None:
    """Each takes statements of its own to load."""
    if count > KINDS:
        raise InputError(f"{name} has more than the limit of {KINDS:,} labels or types. Leave some out.")


def check_nesting(place: str, depth: int) -> None:
    if depth > NESTING:
        raise InputError(f"{place}: nested deeper than the limit of {NESTING} levels. Export the graph again, flat.")


def check_node_count(place: str, count: int, file_size: int) -> None:
    if count > FREE_NODES + file_size:
        raise InputError(f"{place}: {count:,} nodes are past the limit for a file of this size. Check that count.")


def line_at(text: bytes, offset: int) -> int:
    return text.count(b"\n", 0, offset) + 1
