"""The vectors that this machine has read, by the digest of their numbers. So an entry can never be out of date."""

from __future__ import annotations

import hashlib
import threading
import zipfile
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from graphdb_comm.runtime import local_files


class _Table(NamedTuple):
    digests: np.ndarray
    places: np.ndarray  # of those that have a vector
    matrix: np.ndarray


class VectorCache:
    """In memory, and in a file for the next process, if one is named. Losing either costs only a read."""

    def __init__(self, file: Path | None = None) -> None:
        self._file, self._is_saved = file, True
        self._lock = threading.RLock()  # a job may prune it while other threads search
        self._tables: dict[int, _Table] = {}

    @cached_property
    def _by_digest(self) -> dict[int, np.ndarray]:
        found: dict[int, np.ndarray] = {}
        if self._file:
            with suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile), np.load(self._file) as stored:
                for width in stored["widths"].tolist():
                    found.update(zip(stored[f"digests{width}"].tolist(), stored[f"vectors{width}"], strict=True))
        return found

    def add(self, vectors: np.ndarray) -> np.ndarray:
        """Returns their digests, none of which is 0."""
        digests = [int.from_bytes(hashlib.blake2b(it, digest_size=8).digest(), signed=True) | 1 for it in vectors]
        with self._lock:
            count = len(self._by_digest)
            self._by_digest.update(zip(digests, vectors, strict=True))
            self._is_saved &= len(self._by_digest) == count
        return np.array(digests, np.int64)

    def lacks(self, digests: np.ndarray) -> np.ndarray:
        return np.array([digest not in self._by_digest for digest in digests.tolist()], np.bool_)

    def matrix(self, digests: np.ndarray, width: int) -> np.ndarray:
        return np.array([self._by_digest[digest] for digest in digests.tolist()], np.float32).reshape(-1, width)

    def table(
        self, tenant: int, digests: np.ndarray, width: int, fetch: Callable[[np.ndarray], None]
    ) -> tuple[np.ndarray, np.ndarray]:
        """The places of those digests whose vectors can be had, and their matrix, which is kept for the next search.

        `fetch` is to add those at some places. It cannot add one that the user has changed since.
        """
        if not (kept := self._tables.get(tenant)) or not np.array_equal(kept.digests, digests):
            with self._lock:
                if not (kept := self._tables.get(tenant)) or not np.array_equal(kept.digests, digests):
                    if (is_lacking := self.lacks(digests)).any():
                        fetch(np.flatnonzero(is_lacking))
                        is_lacking = self.lacks(digests)
                    places = np.flatnonzero(~is_lacking)
                    kept = self._tables[tenant] = _Table(digests, places, self.matrix(digests[places], width))
        return kept.places, kept.matrix

    def keep_only(self, digests: np.ndarray) -> None:
        """After a read of the whole graph, which can afford to write the file."""
        with self._lock:
            self._keep_only(digests)

    def _keep_only(self, digests: np.ndarray) -> None:
        if "_by_digest" not in vars(self):
            return
        unused = self._by_digest.keys() - set(digests.tolist())
        for digest in unused:
            del self._by_digest[digest]
        if unused:
            self._tables.clear()
        if self._file and (unused or not self._is_saved):
            by_width = defaultdict(list)
            for digest, vector in self._by_digest.items():
                by_width[len(vector)].append(digest)
            arrays: dict[str, Any] = {"widths": np.array(list(by_width), np.int64)}
            for width, own in by_width.items():
                arrays |= {f"digests{width}": np.array(own), f"vectors{width}": self.matrix(np.array(own), width)}
            local_files.save_copy(self._file, lambda file: np.savez(file, **arrays))
            self._is_saved = True

    def remove(self) -> None:
        if self._file:
            local_files.remove_copy(self._file)
