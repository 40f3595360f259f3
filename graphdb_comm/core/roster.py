"""The roster: a copy of each node's communities and salt, by a hash of its key, for when its properties are wiped."""

from __future__ import annotations

import numpy as np

from graphdb_comm.core.kernels import kernel, offsets_of, positions_in
from graphdb_comm.core.snapshot import Placements

# A row a membership, the primary one first. A node that is in no community has one row, with -1.
ENTRY = np.dtype([("key", "<i8"), ("salt", "<f8"), ("community", "<i8")])


def key_hashes(names: np.ndarray) -> np.ndarray:
    """They are stored, so this must never change. An integer stands for itself."""
    if names.dtype != object:
        return names.astype(np.int64)
    listed = names.tolist()
    texts = [str(name).encode(errors="replace") for name in listed]
    data = np.frombuffer(bytearray(b"".join(texts)), np.uint8)
    hashes = _fnv1a(data, offsets_of(np.fromiter(map(len, texts), np.int64, len(texts)))).view(np.int64)
    integers = [at for at, name in enumerate(listed) if type(name) is int]
    hashes[integers] = [listed[at] for at in integers]
    return hashes


@kernel
def _fnv1a(data: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """The 64-bit FNV-1a hash of each range of bytes."""
    hashes = np.empty(len(offsets) - 1, np.uint64)
    for row in range(len(hashes)):
        value = np.uint64(0xCBF29CE484222325)
        for at in range(offsets[row], offsets[row + 1]):
            value = (value ^ np.uint64(data[at])) * np.uint64(0x100000001B3)
        hashes[row] = value
    return hashes


def entries_of(names: np.ndarray, placements: Placements) -> np.ndarray:
    """Sorted by key. Of several nodes with one key, the first counts."""
    keys, nodes = np.unique(key_hashes(names), return_index=True)
    placements = placements.take(nodes)
    rows = np.maximum(placements.counts, 1)
    entries = np.empty(rows.sum(), ENTRY)
    entries["key"], entries["salt"] = np.repeat(keys, rows), np.repeat(placements.salt, rows)
    entries["community"] = -1
    entries["community"][positions_in(offsets_of(rows)[:-1], placements.counts)] = placements.ids
    return entries


def latest(pages: list[np.ndarray]) -> np.ndarray:
    """From pages in the order of their writing, the memberships that the last one to list each key gives it."""
    entries = np.concatenate([np.zeros(0, ENTRY), *pages])
    page = np.repeat(np.arange(len(pages)), np.array([len(part) for part in pages], np.int64))
    order = np.argsort(entries["key"], kind="stable")
    entries, page = entries[order], page[order]
    last = np.searchsorted(entries["key"], entries["key"], "right") - 1
    return entries[(page == page[last]) & (entries["community"] >= 0)]
