"""An algorithm with its options, as an analysis stores them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from graphdb_comm.algorithms import bncsa, cbcd, expansion, msc
from graphdb_comm.algorithms.options import checked, options_of
from graphdb_comm.core.cover import Cover, membership_scores
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.core.names import NameIndex, spellings
from graphdb_comm.errors import InputError
from graphdb_comm.files import read_memberships
from graphdb_comm.files.keywords import announce, read_options
from graphdb_comm.metrics import quality
from graphdb_comm.runtime.progress import log, task

_DETECT: dict[str, Any] = {"msc": msc.detect, "cbcd": cbcd.detect, "bncsa": bncsa.detect, "expansion": expansion.detect}
_IGNORE_WEIGHTS = ("cbcd", "bncsa")
_FILE_ENDINGS = (".csv", ".tsv", ".txt", ".gz", ".json", ".parquet", ".xlsx")


@dataclass(frozen=True)
class Method:
    """Known members stand in `options` as a list of [node, label], or as the name of a node property."""

    algorithm: str = "msc"
    options: dict[str, Any] = field(default_factory=dict)

    @staticmethod
    def of(algorithm: str, given: Mapping[str, Any]) -> Method:
        options = checked(algorithm, options_of(algorithm), given)
        if "known" in options:
            if options.keys() & {"k", "min_degree"}:
                raise InputError("known takes the place of min_degree and k. Give either known or those.")
            options["known"] = memberships_or_property(options["known"])
        if "seeds" in options:
            options["seeds"] = [spellings(seed)[0] for seed in options["seeds"]]
            if not options["seeds"]:
                raise InputError("seeds is empty. Name at least one node, or leave it out.")
        return Method(algorithm, options)

    @property
    def known_property(self) -> str | None:
        known = self.options.get("known")
        return known if isinstance(known, str) else None

    def run(self, graph: Graph, names: np.ndarray, extra: np.ndarray | None = None, *, strict: bool = True) -> Cover:
        """Detect on a whole graph. `extra` has each node's value of `known_property`.

        A later run of a stored analysis is not `strict`: it passes over seeds and known members that have gone.
        """
        options = dict(self.options)
        if "known" in options:
            options["known"] = self.known_labels(names, extra, strict=strict)[0]
        if "seeds" in options:
            index = NameIndex(names)
            seeds = [index.require(seed, "seed") if strict else index.find(seed) for seed in options["seeds"]]
            options["seeds"] = np.array([seed for seed in seeds if seed >= 0], np.int64)
        if self.algorithm in _IGNORE_WEIGHTS:
            if strict and graph.is_weighted:
                log.warning("%s ignores weights. msc and expansion use them.", self.algorithm)
            graph = graph.unweighted()
        with task(f"Running {self.algorithm}"):
            return _DETECT[self.algorithm](graph, **options).by_size()

    def warm_up(self) -> None:
        """Compile the algorithm's kernels, or load them from the cache, on two linked triangles."""
        graph = build_graph(6, np.array([0, 0, 1, 2, 3, 3, 4]), np.array([1, 2, 2, 3, 4, 5, 5]))
        cover = _DETECT[self.algorithm](graph)
        membership_scores(graph, cover)
        quality(graph, cover)

    def known_labels(
        self, names: np.ndarray, extra: np.ndarray | None, *, strict: bool = False
    ) -> tuple[np.ndarray, list[Any]]:
        """For each node the number of its known community or -1, and the labels that those numbers stand for."""
        known = self.options.get("known", [])
        label_of: dict[int, Any] = {}
        if isinstance(known, str):
            label_of = {} if extra is None else {at: label for at, label in enumerate(extra) if label is not None}
        elif known:
            index = NameIndex(names)
            for name, label in known:
                node = index.require(name, "known member") if strict else index.find(name)
                if node >= 0 and label_of.setdefault(node, label) != label:
                    raise InputError(f"The known member {name!r} is in two communities. cbcd allows one a node.")
        if strict and not label_of:
            source = f"There is no file or node property {known!r}" if known else "known is empty"
            raise InputError(f"{source}. Give at least one known member.")
        numbers = np.full(len(names), -1, np.int32)
        labels: dict[Any, int] = {}
        for node in sorted(label_of):
            label = label_of[node]
            numbers[node] = labels.setdefault(tuple(label) if isinstance(label, list) else label, len(labels))
        return numbers, list(labels)

    def community_names(self, cover: Cover, names: np.ndarray, extra: np.ndarray | None) -> dict[int, Any]:
        """By community number, the label of its known members."""
        if "known" not in self.options:
            return {}
        numbers, labels = self.known_labels(names, extra)
        primary = cover.primary()
        return {int(primary[node]): labels[numbers[node]] for node in np.flatnonzero((numbers >= 0) & (primary >= 0))}


class _Pairs(list[list[Any]]):
    """[node, label] pairs that have been read, and so cannot be mistaken for a list of communities."""


def memberships_or_property(source: Any, **reading: Any) -> list[list[Any]] | str:
    """[node, label] pairs from a file or a Python object. Text that names no file is a node property's name."""
    if isinstance(source, _Pairs):
        return source
    if isinstance(source, str) and source != "-" and not os.path.isfile(source):
        path = Path(source)
        if path.suffix.lower() not in _FILE_ENDINGS and path.name == source:
            return source
    pairs, description = read_memberships(source, read_options(reading))
    announce(source, description)
    return _Pairs([spellings(node)[0], spellings(label)[0]] for node, label in pairs)
