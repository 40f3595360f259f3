"""What a run gives back."""

from __future__ import annotations

import copy
import html
import os
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from graphdb_comm import files, metrics
from graphdb_comm.algorithms.diagnosis import Noise, diagnose
from graphdb_comm.algorithms.method import Method
from graphdb_comm.core.ancestry import levels_of
from graphdb_comm.core.cover import membership_scores
from graphdb_comm.core.features import Feature
from graphdb_comm.core.levels import Levels
from graphdb_comm.errors import Error
from graphdb_comm.metrics.hierarchy import level_modularities
from graphdb_comm.metrics.roles import member_roles
from graphdb_comm.results.communities import LEVEL_NAMES, Communities, Level, checked_level
from graphdb_comm.results.confidence import by_community, check_confidence, confidence_of
from graphdb_comm.results.frames import event_frame, largest_first, membership_frame, records, with_names, with_objects
from graphdb_comm.results.judging import Judge
from graphdb_comm.results.source import SourceGraph
from graphdb_comm.runtime.progress import log
from graphdb_comm.runtime.wording import counted

if TYPE_CHECKING:
    import networkx as nx

NOISE_NOTE = "These communities may be noise: a random graph with the same degrees has as clear ones."
_MANY_COMMUNITIES = 8
_SMALL_COMMUNITY = 30


class Result:
    """The communities of a graph.

    >>> result = gdc.detect([(1, 2), (2, 3), (1, 3), (3, 4), (4, 5), (3, 5)])
    >>> result.memberships.query("node == 3")
       node  community  score  primary
    2     3          0    0.5     True
    3     3          1    0.5    False
    """

    level: int
    algorithm: str
    options: dict[str, Any]
    nodes_written: int
    seconds: dict[str, float]

    def __init__(
        self,
        source: SourceGraph,
        communities: Communities,
        method: Method,
        community_names: dict[int, Any] | None = None,
        events: Sequence[Sequence[Sequence[Any]]] = (),
    ) -> None:
        """`community_names` are by number, and `events` by level."""
        self._source, self._bottom, self._events = source, communities.compact(), events
        self._names = {int(communities.ids[at]): name for at, name in (community_names or {}).items()}
        self._cover, self._ids, self._ancestry = self._bottom
        self.algorithm, self.options, self.nodes_written, self.seconds = method.algorithm, method.options, 0, {}
        self.level, self._is_level_chosen, self._judge = 0, False, Judge(source, self._bottom)
        self._at: int | np.ndarray = 0  # the level, or one for each community of level 0

    def at(self, level: Level) -> Result:
        """The same result seen at another level. "best" has the highest modularity, and "auto" the most evidence.

        Where no level has any evidence, "auto" is "best". Each tenant gets its own, and `level` is then that of most
        nodes.

        >>> import networkx as nx
        >>> result = gdc.detect(nx.ring_of_cliques(30, 5))
        >>> len(result.communities), len(result.at("best").communities) < 30
        (30, True)
        """
        other = copy.copy(self)
        if isinstance(level, str) and level in LEVEL_NAMES:
            other.level, other._at = self._judge.usual_level(level), self._judge.level_of_each(level)
        else:
            other.level = other._at = checked_level(level, self._bottom.top)
        for name in ("memberships", "communities", "events", "_quality"):
            vars(other).pop(name, None)
        other._cover, other._ids, other._ancestry = self._bottom.at(other._at)
        other._is_level_chosen = True
        return other

    @cached_property
    def levels(self) -> pd.DataFrame:
        """A row a level, from the finest: level, communities, largest (its size), modularity, and whether auto.

        >>> gdc.detect([("a", "b"), ("c", "d")]).levels
           level  communities  largest  modularity  auto
        0      0            2        2         0.5  True
        """
        sizes = [self._bottom.at(level).cover.sizes() for level in range(self._bottom.top + 1)]
        rows = [(level, len(own), own.max(initial=0)) for level, own in enumerate(sizes)]
        frame = pd.DataFrame(rows, columns=["level", "communities", "largest"])
        return frame.assign(modularity=self._modularities, auto=frame["level"] == self._auto_level)

    @cached_property
    def _modularities(self) -> np.ndarray:
        return level_modularities(
            self._source.graph, self._bottom.cover, levels_of(self._bottom.ancestry), self._source.negative
        )

    @property
    def _auto_level(self) -> int:
        return self._judge.usual_level("auto")

    @cached_property
    def _noise(self) -> Noise | None:
        return self._judge.noise(self.options)

    @cached_property
    def _lowest_scores(self) -> np.ndarray:
        return membership_scores(self._source.graph, self._bottom.cover)

    def _about_nodes(self, frame: pd.DataFrame, nodes: np.ndarray) -> pd.DataFrame:
        source = self._source
        captions = np.array(source.captions(), object)[nodes] if source.shows_captions else None
        frame = with_objects(with_names(frame, self._names), "caption", captions)
        return with_objects(frame, "tenant", None if source.tenants is None else source.tenants[nodes])

    @cached_property
    def memberships(self) -> pd.DataFrame:
        """A row a membership: node, community, score (the share of the node's link weight it explains), primary.

        >>> list(gdc.detect([("a", "b")]).memberships.columns)
        ['node', 'community', 'score', 'primary']
        """
        source, cover = self._source, self._cover
        scores = self._bottom.scores_at(self._at, self._lowest_scores)
        frame = membership_frame(source.names, cover.counts, self._ids[cover.communities], scores)
        return self._about_nodes(frame, cover.nodes)

    @cached_property
    def communities(self) -> pd.DataFrame:
        """A row a community, the largest first: community, size, volume, conductance, overlapping, parent.

        >>> gdc.detect([("a", "b", 2.0)]).communities
           community  size  volume  conductance  overlapping  parent
        0          0     2     4.0          0.0            0    <NA>
        """
        cover = self._cover
        columns = {
            "community": self._ids,
            "size": cover.sizes(),
            "volume": cover.volumes(self._source.graph.strength),
            "conductance": self._quality.conductance,
            "overlapping": cover.volumes((cover.counts > 1).astype(np.float64)).astype(np.int64),
        }
        parents = self._ancestry[:, 0].copy() if self._ancestry.size else self._ids
        frame = with_names(pd.DataFrame(columns), self._names).assign(
            parent=pd.arrays.IntegerArray(parents, parents == self._ids)
        )
        return largest_first(with_objects(frame, "tenant", self._source.tenants_of(cover)))

    @cached_property
    def events(self) -> pd.DataFrame:
        """How this run differs from the analysis's last result. A first run has none.

        >>> len(gdc.detect([("a", "b")]).events)
        0
        """
        if isinstance(self._at, int):
            return event_frame(self._events[self._at] if self._events else ())
        shown = set(self._ids.tolist())  # one that has ended has no tenant here, and so goes by the usual level
        living = {*self._bottom.ids.tolist(), *self._bottom.ancestry.ravel().tolist()}
        rows = ((level, row) for level, own in enumerate(self._events) for row in own)
        return event_frame(
            [row for level, row in rows if row[3] in shown or (level == self.level and row[3] not in living)]
        )

    @cached_property
    def _quality(self) -> Any:
        return metrics.quality(self._source.graph, self._cover)

    @property
    def modularity(self) -> float:
        """Newman's Q of the primary communities, or with links that repel, the signed one.

        >>> gdc.detect([("a", "b"), ("c", "d")]).modularity
        0.5
        """
        source = self._source
        if source.negative:
            return float(level_modularities(source.graph, self._cover, Levels(), source.negative)[0])
        return float(self._quality.modularity)

    def summary(self) -> dict[str, Any]:
        """The figures that `graphdb-comm detect --json` prints.

        >>> gdc.detect([("a", "b"), ("c", "d")]).summary()["communities"]
        2
        """
        graph, sizes = self._source.graph, self._cover.sizes()
        is_fine = len(sizes) >= _MANY_COMMUNITIES and np.median(sizes) <= _SMALL_COMMUNITY
        ways = f"--level {self.level + 1} and up (at() in Python)" if self._ancestry.size else "--k N (k= in Python)"
        hint = f"For fewer, larger communities, use {ways}."
        return {
            "algorithm": self.algorithm,
            "nodes": graph.node_count,
            "edges": graph.edge_count,
            "total_weight": graph.volume / 2,
            "missing_weights": self._source.missing_weights,
            "communities": len(sizes),
            "largest_community": int(sizes.max(initial=0)),
            "overlapping_nodes": int((self._cover.counts > 1).sum()),
            "isolated_nodes": int((self._cover.counts == 0).sum()),
            "modularity": self.modularity,
            "eq": float(self._quality.eq),
            "level": self.level,
            "levels": records(self.levels),
            "best_level": self._judge.usual_level("best"),
            "auto_level": self._auto_level,
            "is_noise": self._noise is not None,
            **self._special_figures(),
            "nodes_written": self.nodes_written,
            "events": records(self.events),
            "hint": hint if is_fine and self.algorithm == "msc" and not self.options else None,
            "seconds": self.seconds,
        }

    def _special_figures(self) -> dict[str, Any]:
        source, figures = self._source, dict[str, Any]()
        if source.negative:
            figures |= {
                "negative_weight": source.negative.volume / 2,
                "negative_inside": metrics.coverage(source.negative, self._cover),
            }
        if source.tenants is not None:
            figures |= {"tenants": len(set(source.tenants.tolist())), "across_tenants": source.across_tenants}
        return figures

    def describe(
        self, *, level: Level | Literal["all"] | None = None, by: str | Iterable[str] | None = None
    ) -> pd.DataFrame:
        """What each community is about, the largest first: community, size, title, examples and traits.

        A trait is a dict: a `property` and its `value`, and the `share` of the members that have it beside the
        `share_outside`. `by` names the node properties, and the labels of neighbours, to take them from. By default
        those are all that tell something. `level="all"` lists every level, with a column for it.

        >>> import networkx as nx
        >>> gdc.detect(nx.karate_club_graph(), k=2).describe()["title"].tolist()
        ['Officer', 'Mr. Hi']
        """
        from graphdb_comm.results.describing import names_in

        own = (
            [self.at(at) for at in range(self._bottom.top + 1)]
            if level == "all"
            else [self if level is None else self.at(level)]
        )
        features = self._source.features(names_in(by))
        if level != "all":
            return own[0]._described(features)
        frames = [it._described(features).assign(level=it.level) for it in own]
        return pd.concat(frames).drop_duplicates("community").reset_index(drop=True)

    def _described(self, features: Sequence[Feature]) -> pd.DataFrame:
        from graphdb_comm.results.describing import description

        scores = self._bottom.scores_at(self._at, self._lowest_scores)
        return description(self._source, self._cover, self._ids, scores, features, self._names)

    def confidence(
        self, runs: int = 10, *, level: Level | None = None, by: Literal["node", "community"] = "node"
    ) -> pd.DataFrame:
        """How firm the communities are, from 0 to 1, by so many runs on four fifths of the links.

        By node it has node, community (the primary one) and confidence. By community it has community, size and the
        mean of those nodes. It does not say that a membership is true.

        >>> import networkx as nx
        >>> gdc.detect(nx.ring_of_cliques(3, 10)).confidence(by="community")["confidence"].tolist()
        [1.0, 1.0, 1.0]
        """
        check_confidence(runs, by)
        own = self if level is None else self.at(level)
        primary, source = own._cover.primary(), self._source
        nodes, values = (
            np.flatnonzero(primary >= 0),
            confidence_of(source, Method(self.algorithm, self.options), primary, runs),
        )
        frame = pd.DataFrame({"node": source.names[nodes], "community": own._ids[primary[nodes]], "confidence": values})
        return self._about_nodes(frame, nodes) if by == "node" else by_community(frame, own.communities)

    def roles(self) -> pd.DataFrame:
        """The memberships, with what each member is to its community.

        inner_share is its part of the weight of the links inside. participation is 0 if all its links go to one
        community, and nears 1 as they spread over many. is_cut says whether the community falls apart without it.

        >>> gdc.detect([(1, 2), (2, 3)]).roles()[["node", "inner_share", "is_cut"]].values.tolist()
        [[1, 0.25, False], [2, 0.5, True], [3, 0.25, False]]
        """
        return self.memberships.assign(**member_roles(self._source.graph, self._cover))

    def to_sets(self) -> list[set[Any]]:
        """A set of nodes a community, by rising id, as networkx takes them.

        >>> gdc.detect([(1, 2), (3, 4)]).to_sets()
        [{1, 2}, {3, 4}]
        """
        sets: list[set[Any]] = [set() for _ in self._ids]
        members = self._source.unique_names()[self._cover.nodes].tolist()
        for number, name in zip(self._cover.communities.tolist(), members, strict=True):
            sets[number].add(name)
        return sets

    def to_dict(self) -> dict[Any, int]:
        """Each linked node's primary community.

        >>> gdc.detect([(1, 2), (3, 4)]).to_dict()
        {1: 0, 2: 0, 3: 1, 4: 1}
        """
        primary, names = self._cover.primary(), self._source.unique_names()
        return dict(zip(names[primary >= 0].tolist(), self._ids[primary[primary >= 0]].tolist(), strict=True))

    def to_networkx(self) -> nx.Graph:
        """The graph with its attributes. Each node has its primary `community`, all its `communities`, and `scores`.

        >>> gdc.detect([("a", "b", 2.0)]).to_networkx().nodes["a"]
        {'community': 0, 'communities': [0], 'scores': [1.0]}
        """
        from graphdb_comm.results.networkx_graph import networkx_graph

        scores = self._bottom.scores_at(self._at, self._lowest_scores)
        return networkx_graph(self._source, self._cover.nodes, self._ids[self._cover.communities], scores)

    def to_cdlib(self) -> Any:
        """A `cdlib.NodeClustering` over a networkx copy of the graph. It needs cdlib.

        >>> gdc.detect([(1, 2), (3, 4)]).to_cdlib().newman_girvan_modularity().score
        0.5
        """
        import networkx as nx

        try:
            from cdlib import NodeClustering
        except ImportError:
            raise Error("to_cdlib needs cdlib. Install it with: pip install cdlib") from None
        names, graph = self._source.unique_names(), self._source.graph
        copy = nx.Graph()
        copy.add_nodes_from(names.tolist())
        ends = np.repeat(names, graph.degree).tolist(), names[graph.neighbours].tolist()
        copy.add_weighted_edges_from(zip(*ends, graph.weights.tolist(), strict=True))
        overlap = bool((self._cover.counts > 1).any())
        return NodeClustering(list(map(list, self.to_sets())), copy, self.algorithm, self.options, overlap)

    def to_graphrag(
        self, entities: pd.DataFrame | None = None, relationships: pd.DataFrame | None = None
    ) -> pd.DataFrame:
        """The communities of all levels as GraphRAG's table `communities`, whose level 0 is the coarsest.

        With GraphRAG's tables `entities` and `relationships`, it lists their ids. Without, it lists the nodes' keys.

        >>> gdc.detect([("a", "b")]).to_graphrag()[["level", "parent", "entity_ids", "relationship_ids"]]
           level  parent entity_ids relationship_ids
        0      0      -1     [a, b]            [a|b]
        """
        from graphdb_comm.results.graphrag import community_table

        source = self._source
        return community_table(source.title, source.names, source.graph, self._bottom, entities, relationships)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the memberships as CSV, TSV, JSON or Parquet, or the graph with them as GraphML or GEXF.

        >>> gdc.detect([(1, 2)]).save("communities.csv")
        >>> open("communities.csv").readline()
        'node,community,score,primary\\n'
        """
        files.check_output(path)
        if is_graph_file(path):
            source, names = self._source, self._source.unique_names()
            memberships = self.memberships.assign(node=names[self._cover.nodes])
            files.write_graph(path, names, source.graph, memberships, source.attributes())
        else:
            files.write_table(self.memberships, path)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write a page to look at, as one HTML file that works offline.

        It opens at the level that was chosen with `at`, or else at one that fits the screen.

        >>> gdc.detect([(1, 2)]).report("communities.html")
        """
        from graphdb_comm.report import write_report

        write_report(path, **self._report_content())

    def show(self, *, height: int = 800) -> None:
        """Put the report under a notebook's cell, `height` pixels high.

        >>> gdc.detect([(1, 2)]).show()  # doctest: +SKIP
        """
        from graphdb_comm.report import report_page
        from graphdb_comm.report.notebook import show_in_notebook

        show_in_notebook(lambda: report_page(**self._report_content()), height)

    def _report_content(self) -> dict[str, Any]:
        from graphdb_comm.results.describing import in_words

        source, features = self._source, self._source.features(None)
        return {
            "title": source.title,
            "names": source.names,
            "graph": source.graph,
            "levels": [self._bottom.at(level) for level in range(self._bottom.top + 1)],
            "algorithm": self.algorithm,
            "level": self.level if self._is_level_chosen else None,
            "captions": source.captions(),
            "labels": source.labels(),
            "history": source.history,
            "descriptions": [in_words(self.at(level)._described(features)) for level in range(self._bottom.top + 1)],
            "is_noise": self._noise is not None,
        }

    def __repr__(self) -> str:
        figures = self.summary()
        return (
            f"{self.algorithm}: {counted(figures['communities'], 'community', 'communities')} among "
            f"{counted(figures['nodes'], 'node')} and {counted(figures['edges'], 'edge')}; "
            f"{counted(figures['overlapping_nodes'], 'node')} in several; modularity {self.modularity:.3f}"
        )

    def _repr_html_(self) -> str:
        try:
            features = self._source.features(None)
        except Error:  # the database has been closed, so the members name them
            features = []
        notes, frame = (
            (repr(self), self._noise and NOISE_NOTE, self.summary()["hint"]),
            self.communities.head(10).copy(),
        )
        frame.insert(1, "title", self._described(features)["title"])
        text = "".join(f"<p>{html.escape(note)}</p>" for note in notes if note)
        return text + frame.to_html(index=False, float_format="{:.3f}".format)


def level_by_tenant(result: Result, name: str) -> dict[Any, int]:
    """The level that is "best" or "auto" in each tenant. A graph without tenants has the tenant None."""
    return result._judge.level_by_tenant(name)


def warn_if_it_means_little(result: Result) -> None:
    for message in diagnose(
        result._source.graph, result._bottom.cover, result.algorithm, result.options, result._noise
    ):
        log.warning("%s", message)


def is_graph_file(path: str | os.PathLike[str]) -> bool:
    return os.fspath(path).lower().endswith(files.GRAPH_ENDINGS)
