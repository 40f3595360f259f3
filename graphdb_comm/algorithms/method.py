"""An algorithm with its options, as an analysis stores them."""

from __future__ import annotations

from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any

import numpy as np

from graphdb_comm.algorithms.dividing import cut_to_size
from graphdb_comm.algorithms.levels import build_levels, levels_over_pieces
from graphdb_comm.algorithms.registry import Algorithm, algorithm_named, listed
from graphdb_comm.core.cover import Cover, cover_from_labels, membership_scores
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.core.levels import Levels
from graphdb_comm.core.names import NameIndex
from graphdb_comm.errors import InputError
from graphdb_comm.metrics import quality
from graphdb_comm.runtime.progress import log, task


@dataclass(frozen=True)
class Method:
    """Known members stand in `options` as a list of [node, label], or as the name of a node property."""

    algorithm: str = "msc"
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def record(self) -> Algorithm:
        return algorithm_named(self.algorithm)

    @property
    def known_property(self) -> str | None:
        known = self.options.get("known")
        return known if isinstance(known, str) else None

    def run(
        self, graph: Graph, names: np.ndarray, labels_held: np.ndarray | None = None, *, strict: bool = True
    ) -> Cover:
        """Detect on a whole graph. `labels_held` has each node's value of `known_property`.

        A later run of a stored analysis is not `strict`: it passes over seeds and known members that have gone.
        """
        return self.run_with_levels(graph, names, labels_held, strict=strict, levels=False)[0]

    def run_with_levels(
        self,
        graph: Graph,
        names: np.ndarray,
        labels_held: np.ndarray | None = None,
        *,
        strict: bool = True,
        levels: bool = True,
    ) -> tuple[Cover, Levels]:
        """As `run`, with the levels above the cover. Where `max_size` cut any community, the uncut ones are level 1."""
        cover = uncut = self._detect(graph, names, labels_held, strict)
        if "max_size" in self.options:
            cover = cut_to_size(graph, uncut, self.options["max_size"])
        is_cut = cover is not uncut
        cover = cover.by_size() if is_cut else cover
        if not levels:
            return cover, Levels()
        with task("Building the levels"):
            return cover, levels_over_pieces(graph, cover, uncut) if is_cut else build_levels(graph, cover)

    def _detect(self, graph: Graph, names: np.ndarray, labels_held: np.ndarray | None, strict: bool) -> Cover:
        options = dict(self.options)
        if not self.record.takes_max_size:
            options.pop("max_size", None)
        if "known" in options:
            options["known"] = self.known_labels(names, labels_held, strict=strict)[0]
        if "seeds" in options:
            index = NameIndex(names)
            seeds = [index.require(seed, "seed") if strict else index.find(seed) for seed in options["seeds"]]
            options["seeds"] = np.array([seed for seed in seeds if seed >= 0], np.int64)
        if not self.record.uses_weights:
            if strict and graph.is_weighted:
                log.warning("%s ignores weights. %s use them.", self.algorithm, listed(uses_weights=True))
            graph = graph.unweighted()
        with task(f"Running {self.algorithm}"):
            return resolve_name(self.record.detect)(graph, **options).by_size()

    def warm_up(self) -> None:
        """Compile the algorithm's kernels, or load them from the cache, on two linked triangles."""
        graph = build_graph(6, np.array([0, 0, 1, 2, 3, 3, 4]), np.array([1, 2, 2, 3, 4, 5, 5]))
        cover = resolve_name(self.record.detect)(graph)
        build_levels(graph, cover_from_labels(np.arange(6))).cover_at(cover, 1)
        membership_scores(graph, cover)
        quality(graph, cover)

    def known_labels(
        self, names: np.ndarray, labels_held: np.ndarray | None, *, strict: bool = False
    ) -> tuple[np.ndarray, list[Any]]:
        """For each node the number of its known community or -1, and the labels that those numbers stand for."""
        known = self.options.get("known", [])
        label_of: dict[int, Any] = {}
        if isinstance(known, str):
            label_of = (
                {} if labels_held is None else {at: label for at, label in enumerate(labels_held) if label is not None}
            )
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

    def community_names(self, cover: Cover, names: np.ndarray, labels_held: np.ndarray | None) -> dict[int, Any]:
        """By community number, the label of its known members."""
        if "known" not in self.options:
            return {}
        numbers, labels = self.known_labels(names, labels_held)
        primary = cover.primary()
        return {int(primary[node]): labels[numbers[node]] for node in np.flatnonzero((numbers >= 0) & (primary >= 0))}
