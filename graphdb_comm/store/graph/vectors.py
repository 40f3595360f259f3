"""`embedding`: reading a fingerprint of each node's vector, and then only the vectors that this machine lacks.

A fingerprint is 1.5 plus half the vector's cosine with a fixed probe, which the server works out.
"""

from __future__ import annotations

import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from graphdb_comm.core.element_ids import ElementIds
from graphdb_comm.core.snapshot import Nodes
from graphdb_comm.core.vectors import NO_NUMBERS, OTHER_LENGTH, ZERO, commonest_length, unit_vectors
from graphdb_comm.errors import InputError
from graphdb_comm.runtime import local_files
from graphdb_comm.runtime.memory import memory_limit
from graphdb_comm.runtime.progress import task
from graphdb_comm.store.graph.scope import Scope
from graphdb_comm.store.session.driver_errors import StatementError
from graphdb_comm.store.session.statements import statement
from graphdb_comm.store.session.threads import in_parallel

_FINGERPRINTS_AT_ONCE, _SAMPLE = 2_000, 200
_NUMBERS_AT_ONCE = 200_000
_COPIES = 3  # of all the vectors, at the peak
_SLACK = 1e-4  # between the server's fingerprint and ours


def _probe(width: int) -> np.ndarray:
    """Not from a generator, whose numbers may change with NumPy's version."""
    return np.arange(1, width + 1) ** 2 * 7_919 % 10_007 / 10_007 - 0.5


def _statement(scope: Scope, name: str) -> str:
    prefix = "CYPHER 25\n" if scope.connection.has_cypher_25 else ""  # only that knows the vector type
    return prefix + scope.statement(name, is_vector=statement("parts/is_vector"))


def read_fingerprints(scope: Scope, element_ids: ElementIds) -> np.ndarray:
    """Or the faults. The length that most vectors have is the right one."""
    count = len(element_ids)
    guess = commonest_length(_read_fingerprints(scope, element_ids[:: max(count // _SAMPLE, 1)], 0)[0].tolist())
    lengths, cosines = _read_fingerprints(scope, element_ids, guess)
    if (width := commonest_length(lengths.tolist())) != guess:
        lengths, cosines = _read_fingerprints(scope, element_ids, width)
    if (needed := _COPIES * 4 * count * width) > memory_limit():
        raise InputError(
            f"{count:,} vectors of {width:,} numbers need about {needed / 1e9:.1f} GB, and this machine has "
            f"{memory_limit() / 1e9:.1f} GB. Run detect with a narrower --label or --where, or use a larger machine."
        )
    faults = [(np.isnan(cosines), 0), (lengths < 0, NO_NUMBERS), (lengths != width, OTHER_LENGTH), (cosines < 0, ZERO)]
    return np.select([flags for flags, _ in faults], [fault for _, fault in faults], 1 + cosines)


def _read_fingerprints(scope: Scope, element_ids: ElementIds, width: int) -> tuple[np.ndarray, np.ndarray]:
    text, probe = _statement(scope, "read/vector_fingerprints"), _probe(width).tolist()
    lengths, cosines = np.zeros(len(element_ids), np.int64), np.full(len(element_ids), np.nan)

    def read(at: int, is_careful: bool = False) -> None:
        page = {"ids": element_ids[at : at + _FINGERPRINTS_AT_ONCE].tolist()}
        try:
            places, *found = scope.connection.read(text, page=page, probe=probe, is_careful=is_careful)
        except StatementError:
            if is_careful:
                raise
            return read(at, True)
        lengths[at:][places], cosines[at:][places] = found

    with task("Checking the vectors"):
        list(in_parallel(read, range(0, len(element_ids), _FINGERPRINTS_AT_ONCE)))
    return lengths, cosines


class _Held(NamedTuple):
    element_ids: np.ndarray  # bytes
    fingerprints: np.ndarray
    vectors: np.ndarray


class VectorCache:
    """In memory, and in a file for the next process, if one is named. Losing either costs only a read."""

    def __init__(self, file: Path | None = None) -> None:
        self._file, self._held = file, _Held(np.zeros(0, "S"), np.zeros(0), np.zeros((0, 0), np.float32))

    def vectors(self, scope: Scope, nodes: Nodes) -> np.ndarray:
        """Of length 1, or else 0. One that has changed since its fingerprint was read gets one that none has."""
        ids, held = np.array([id.encode() for id in nodes.element_ids.tolist()], "S"), self._loaded()
        places = pd.Index(held.element_ids.astype(object)).get_indexer(ids.astype(object))
        is_held = (np.append(held.fingerprints, 0)[places] == nodes.vectors) & (nodes.vectors > 0)
        lacking = np.flatnonzero(~is_held & (nodes.vectors > 0))
        width = held.vectors.shape[1] if is_held.any() else _width_of(scope, nodes.element_ids[lacking[:_SAMPLE]])
        vectors = np.zeros((len(ids), width), np.float32)
        if is_held.any():
            vectors[is_held] = held.vectors[places[is_held]]
        _fetch(scope, nodes.element_ids, lacking, vectors)
        probe = (_probe(width) / (np.linalg.norm(_probe(width)) or 1)).astype(np.float32)
        own = 1.5 + (vectors @ probe)[lacking] / 2
        nodes.vectors[lacking[np.abs(own - nodes.vectors[lacking]) > _SLACK]] = 3
        self._held = _Held(ids, nodes.vectors.copy(), vectors)
        if self._file and (len(lacking) or np.count_nonzero(held.fingerprints > 0) != is_held.sum()):
            local_files.save_copy(self._file, lambda file: np.savez(file, **self._held._asdict()))
        return vectors

    def _loaded(self) -> _Held:
        if self._file and not len(self._held.element_ids):
            with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile), np.load(self._file) as stored:
                return _Held(*(stored[name] for name in _Held._fields))
        return self._held

    def remove(self) -> None:
        if self._file:
            local_files.remove_copy(self._file)


def _width_of(scope: Scope, element_ids: ElementIds) -> int:
    return commonest_length(_read_fingerprints(scope, element_ids, 0)[0].tolist())


def _fetch(scope: Scope, element_ids: ElementIds, nodes: np.ndarray, vectors: np.ndarray) -> None:
    text, width = _statement(scope, "read/vectors"), vectors.shape[1]
    size = max(_NUMBERS_AT_ONCE // max(width, 1), 1)

    def read(at: int) -> tuple[np.ndarray, Any]:
        part = nodes[at : at + size]
        return part, scope.connection.read(text, page={"ids": element_ids[part].tolist()})

    with task("Reading the vectors", len(nodes)) as progress:
        for part, (places, values) in in_parallel(read, range(0, len(nodes), size)):
            vectors[part[places]] = unit_vectors(values, width)[0]
            progress.advance(len(part))
