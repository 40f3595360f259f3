"""An algorithm with its options, as an analysis stores them."""

from __future__ import annotations

from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any

import numpy as np

from graphdb_comm.algorithms.calibration import components
from graphdb_comm.algorithms.dividing import cut_to_size
from graphdb_comm.algorithms.least_size import with_least_size
from graphdb_comm.algorithms.leiden import repelling
from graphdb_comm.algorithms.levels import build_levels, levels_over_pieces
from graphdb_comm.algorithms.levels.choosing import level_called
from graphdb_comm.algorithms.registry import Algorithm, algorithm_named, listed
from graphdb_comm.algorithms.regrouping import repelled
from graphdb_comm.core.cover import Cover, cover_from_labels, membership_scores
from graphdb_comm.core.graph import Graph, build_graph
from graphdb_comm.core.levels import Levels
from graphdb_comm.core.names import NameIndex
from graphdb_comm.errors import InputError
from graphdb_comm.metrics import quality
from graphdb_comm.runtime.capacity import return_freed_memory
from graphdb_comm.runtime.progress import log, task
from graphdb_comm.runtime.wording import counted

SIZE_LIMITS = {"min_size", "max_size"}
_WORTH_TIDYING = 500_000  # links; a thousand tenants should not each wait for it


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

    def without_size_limits(self) -> Method:
        return Method(self.algorithm, {name: it for name, it in self.options.items() if name not in SIZE_LIMITS})

    def check_repels(self) -> None:
        if not self.record.repels:
            raise InputError(
                f"{self.algorithm} cannot repel. Choose {listed(lambda it: it.repels, 'or')}, "
                "or leave the negative links out with --negative drop."
            )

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
        negative: Graph | None = None,
    ) -> tuple[Cover, Levels]:
        """As `run`, with the levels above the cover. Where `max_size` cut any community, the uncut ones are level 1."""
        if strict:
            self.check_input(graph, names, labels_held)
        against, start = repelling(negative), self.options.get("start_level")
        cover, built = self._detect(graph, names, labels_held, against), Levels()
        if graph.edge_count >= _WORTH_TIDYING:
            return_freed_memory()
        if start:
            built = _levels_over(graph, cover, cover, against)
            at = level_called(start, graph, cover, built, negative) if isinstance(start, str) else min(start, built.top)
            if strict and at != start and not isinstance(start, str):
                log.warning("There is no level %d. This starts from level %d, the highest.", start, at)
            cover, built = built.cover_at(cover, at), built.above(at)
        unlimited, (cover, uncut) = cover, self._within_size_limits(graph, cover, against)
        if strict and "min_size" in self.options:
            self._warn_where_limits_clash(graph, cover, uncut)
        if not levels or not start or cover is not unlimited:
            above = _levels_over(graph, cover, uncut, against) if levels else Levels()
            built = above._replace(start_resolution=built.start_resolution)
        return cover, built

    def _within_size_limits(self, graph: Graph, cover: Cover, against: Graph | None) -> tuple[Cover, Cover]:
        """With the cover that it is cut from, which is itself if none is."""
        least, most = self.options.get("min_size"), self.options.get("max_size")
        if least and (joined := with_least_size(graph, against, cover, least)) is not cover:
            cover = joined.by_size()
        if not most or (pieces := cut_to_size(graph, cover, most)) is cover:
            return cover, cover
        if least and (joined := with_least_size(graph, against, pieces, least, most)) is not pieces:
            joined = joined.by_size()
            return joined, joined
        return pieces.by_size(), cover

    def _warn_where_limits_clash(self, graph: Graph, cover: Cover, uncut: Cover) -> None:
        least, k = self.options["min_size"], self.options.get("k")
        if most := self.options.get("max_size"):
            component = components(graph)
            could_grow = cover.communities[np.bincount(component)[component[cover.nodes]] >= least]
            if left := int((cover.sizes()[np.unique(could_grow)] < least).sum()):
                log.warning(
                    "max_size=%d leaves %s below min_size=%d: the neighbours have no room and no nodes to spare. "
                    "Raise max_size, or lower min_size.",
                    *(most, counted(left, "community", "communities"), least),
                )
        if isinstance(k, int) and (large := int((uncut.sizes() >= least).sum())) < k:
            log.warning("Only %d of the k=%d communities reach min_size=%d. Lower one of the two.", large, k, least)

    def check_input(self, graph: Graph, names: np.ndarray, labels_held: np.ndarray | None) -> None:
        """As `check_names`, with a warning if the graph has weights that would be ignored."""
        self.check_names(names, labels_held)
        if not self.record.uses_weights and graph.is_weighted:
            log.warning("%s ignores weights. %s use them.", self.algorithm, listed(lambda it: it.uses_weights))

    def check_names(self, names: np.ndarray, labels_held: np.ndarray | None) -> None:
        """Refuse seeds and known members that are not among these nodes, which may be those of several tenants."""
        known = self.options.get("known")
        named = [(seed, "seed") for seed in self.options.get("seeds", ())]
        if isinstance(known, str):
            if labels_held is None or all(label is None for label in labels_held):
                raise InputError(f"There is no file or node property {known!r}. Give at least one known member.")
        elif known:
            named += [(name, "known member") for name, _ in known]
        elif known is not None:
            raise InputError("known is empty. Give at least one known member.")
        if named:
            index = NameIndex(np.fromiter(set(names.tolist()), object))
            for name, role in named:
                index.require(name, role)

    def _detect(self, graph: Graph, names: np.ndarray, labels_held: np.ndarray | None, against: Graph | None) -> Cover:
        record, options = self.record, {name: it for name, it in self.options.items() if name != "start_level"}
        options.pop("min_size", None)
        if not record.takes_max_size:
            options.pop("max_size", None)
        if "known" in options:
            options["known"] = self.known_labels(names, labels_held)[0]
        if "seeds" in options:
            index = NameIndex(names)
            seeds = [index.find(seed) for seed in options["seeds"]]
            options["seeds"] = np.array([seed for seed in seeds if seed >= 0], np.int64)
        if not record.uses_weights:
            graph = graph.unweighted()
        with task(f"Running {self.algorithm}"):
            cover = resolve_name(record.detect)(
                graph, **options, **{"against": against} if record.repels == "itself" else {}
            )
            if against and record.repels == "afterwards":
                cover = repelled(graph, against, cover, options.get("resolution", 1.0))
            return cover.by_size()

    def warm_up(self) -> None:
        """Compile the algorithm's kernels, or load them from the cache, on two linked triangles."""
        graph = build_graph(6, np.array([0, 0, 1, 2, 3, 3, 4]), np.array([1, 2, 2, 3, 4, 5, 5]))
        cover = resolve_name(self.record.detect)(graph)
        build_levels(graph, cover_from_labels(np.arange(6))).cover_at(cover, 1)
        membership_scores(graph, cover)
        quality(graph, cover)
        level_called("auto", graph, cover, Levels())

    def known_labels(self, names: np.ndarray, labels_held: np.ndarray | None) -> tuple[np.ndarray, list[Any]]:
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
                node = index.find(name)
                if node >= 0 and label_of.setdefault(node, label) != label:
                    raise InputError(f"The known member {name!r} is in two communities. Give each node one.")
        numbers = np.full(len(names), -1, np.int32)
        labels: dict[Any, int] = {}
        for node in sorted(label_of):
            label = label_of[node]
            numbers[node] = labels.setdefault(tuple(label) if isinstance(label, list) else label, len(labels))
        return numbers, list(labels)


def _levels_over(graph: Graph, cover: Cover, uncut: Cover, against: Graph | None) -> Levels:
    with task("Building the levels"):
        return (
            build_levels(graph, cover, against) if cover is uncut else levels_over_pieces(graph, cover, uncut, against)
        )
