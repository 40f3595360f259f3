"""A named set of communities in a database."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import timedelta
from typing import TYPE_CHECKING, Any, Literal, Unpack

import pandas as pd

from graphdb_comm import files
from graphdb_comm.algorithms.method import Method
from graphdb_comm.algorithms.options import checked
from graphdb_comm.algorithms.registry import GROWTH_OPTIONS, AlgorithmOptions, GrowthOptions
from graphdb_comm.errors import InputError
from graphdb_comm.files.keywords import announce, read_options
from graphdb_comm.files.options import ReadKeywords
from graphdb_comm.jobs import apply, detect, drop, forget, replay, sync, watching
from graphdb_comm.jobs.checked_method import MethodRequest, requested_method
from graphdb_comm.jobs.detect_tenant import detect_tenant
from graphdb_comm.jobs.full_read import read_for_run, source_of
from graphdb_comm.jobs.named_analysis import NamedAnalysis, Wait
from graphdb_comm.jobs.reading import around, describe, explain, happenings, listings, match, status
from graphdb_comm.jobs.reading.community_graph import community_graph
from graphdb_comm.jobs.reading.past import Moment
from graphdb_comm.jobs.reading.question import checked_question
from graphdb_comm.jobs.reading.stored_result import stored_result
from graphdb_comm.jobs.titling import renew_titles
from graphdb_comm.results.change import Change
from graphdb_comm.results.communities import Level
from graphdb_comm.results.confidence import check_confidence
from graphdb_comm.results.evaluation import compare_on
from graphdb_comm.results.explanation import Explanation
from graphdb_comm.results.result import Result
from graphdb_comm.results.update import Update
from graphdb_comm.runtime.durations import seconds_in
from graphdb_comm.sources.building import source_for
from graphdb_comm.sources.reading import with_all_links
from graphdb_comm.store.graph.selection import DEFAULT_LABEL, DEFAULT_TYPE

if TYPE_CHECKING:
    import networkx as nx


class ReplayKeywords(AlgorithmOptions, ReadKeywords, total=False):
    pass


class Analysis:
    """Communities that are stored on the nodes under one name. Get one from `Database.analysis`.

    One job writes an analysis at a time. A method that writes waits up to `wait` for another to end (by default just
    over the 30 seconds of a lease), and then raises `BusyError`.

    >>> friends.name
    'circle'
    """

    def __init__(self, named: NamedAnalysis) -> None:
        self._named = named
        self.name = named.name

    def __repr__(self) -> str:
        return f"Analysis({self.name!r})"

    def detect(
        self,
        algorithm: str | None = None,
        *,
        tenant: Any = None,
        write: bool = True,
        overwrite: bool = False,
        link: bool | None = None,
        levels: bool | None = None,
        lean: bool | None = None,
        keep_versions: int | None = None,
        community_label: str | None = None,
        properties: bool | None = None,
        wait: Wait = None,
        **options: Unpack[AlgorithmOptions],
    ) -> Result:
        """Find the communities of the whole graph and write them back, under their old ids where they had some.

        With no `algorithm` it keeps the stored one, at first "msc", and its options, to which it adds those that are
        given. Naming an algorithm replaces it and all its options.

        `overwrite` allows replacing properties of the same name that are not this analysis's. `link=True` also keeps
        `(node)-[:IN_COMMUNITY {score}]->(:CommunitySummary)`, until a run with `link=False`. `levels=False` leaves out
        the communities of communities, until a run with `levels=True`.

        `lean=True` writes only each node's primary community: no lists, summaries, event nodes or index.
        `keep_versions` is for how many versions the history is kept, at first 1,000. `community_label` is one more
        label for the summaries, or "" for none. `properties=False` writes no property to your nodes; with
        `link=True`, Cypher still finds the members. These hold until a run changes them.

        The option `start_level` makes a level, "best" or "auto" the analysis's level 0, which the nodes then hold.

        With `tenant` it reads and redoes only that one, under the stored settings.

        >>> friends.detect().nodes_written  # nothing has changed
        0
        >>> len(friends.detect("msc", k=1, write=False).communities)
        1
        """
        request = requested_method(algorithm, options)
        settings = detect.Settings(write, overwrite, link, levels, lean, keep_versions, community_label, properties)
        if tenant is None:
            return detect.detect(self._named, request, settings, wait)
        return detect_tenant(self._named, tenant, request, settings, wait)

    def apply(
        self,
        changes: Any,
        *,
        batch_id: str | None = None,
        dry_run: bool = False,
        label: str | None = None,
        relationship: str | None = None,
        tenant: Any = None,
        wait: Wait = None,
        **reading: Unpack[ReadKeywords],
    ) -> Update:
        """Change the graph and its communities together.

        `changes` is a file or DataFrame with `source,target[,weight][,op]`, or such tuples. The op `set`, the default,
        sets a link's weight, and 0 deletes the link; `add` adds to the weight; `append` makes one more relationship;
        `add_node` and `remove_node` (which removes a node's links) take no target. New nodes and links get `label` and
        `relationship`, by default the analysis's first. `reading` is as for `Database.load`.

        With `tenant`, the names are that tenant's, and so are new nodes. Else a new node takes its neighbour's.

        With a `batch_id`, running the same batch again, as after a crash, applies only the changes that are not in.

        >>> friends.apply([("ann", "bob", 5.0), ("bob", "cat", 1.0, "add"), ("cat", "dan", 0)]).links_changed
        3
        """
        batch, description = files.read_changes(changes, read_options(reading))
        announce(changes, description)
        return apply.apply(
            self._named,
            batch,
            batch_id=batch_id,
            label=label,
            relationship=relationship,
            tenant=tenant,
            dry_run=dry_run,
            wait=wait,
        )

    def sync(
        self,
        nodes: Iterable[Any] | None = None,
        *,
        tenant: Any = None,
        scan: bool = False,
        scan_every: str | float | timedelta | None = None,
        dry_run: bool = False,
        wait: Wait = None,
    ) -> Update:
        """Catch up with what other programs have done to the graph.

        It scans the graph, unless nothing has been committed or the analysis has `changed_at`. `scan=True` scans all
        the same and also checks all that is stored, and `scan_every` does if the last scan is that old: with
        `changed_at`, by default an hour. With `nodes` it reads only around those: list an end of each changed link,
        and each node that has changed or gone. With `tenant` it reads only that one.

        >>> _ = db.driver.execute_query("MATCH (n:Person {id: 'fay'}) CREATE (n)-[:KNOWS]->(:Person {id: 'gus'})")
        >>> friends.sync().moved["node"].tolist()
        ['gus']
        """
        age = None if scan_every is None else timedelta(seconds=min(seconds_in(scan_every, "--scan-every"), 1e10))
        if nodes is None and tenant is None:
            update = sync.sync(self._named, scan=bool(scan) or age or False, dry_run=dry_run, wait=wait)
            if update.seconds.get("scan") and not dry_run:
                renew_titles(self._named, wait, only_if_due=not scan)
            return update
        if nodes is not None and (scan or age):
            raise InputError("Naming nodes skips the scan. Give either the nodes or scan.")
        if age:
            raise InputError("A sync of one tenant reads all of it each time. Leave out scan_every.")
        is_one = isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable | None)
        names = [nodes] if is_one else None if nodes is None else list(nodes)
        return sync.sync_part(self._named, names, tenant, scan=bool(scan), dry_run=dry_run, wait=wait)

    def replay(
        self,
        events: Any,
        algorithm: str | None = None,
        *,
        every: str | float | timedelta,
        window: str | float | timedelta | None = None,
        batch_id: str | None = None,
        tenant: Any = None,
        wait: Wait = None,
        **options: Unpack[ReplayKeywords],
    ) -> Iterator[dict[str, Any]]:
        """Feed a file or DataFrame of `source,target,time[,weight]` through `apply`, and yield each step's figures.

        Each event adds its weight to its link, and takes it away again once it is older than `window`. With a
        `batch_id`, a second run skips the steps that went in.

        `options` are the algorithm's, as for `detect`, and those of `Database.load` on how to read. `detect` runs first
        if the analysis does not exist yet, or has another algorithm or other options.

        >>> import pandas as pd
        >>> calls = pd.DataFrame({"source": ["ann", "eve"], "target": ["gus", "hal"], "time": [0, 90_000]})
        >>> [step["nodes_moved"] for step in friends.replay(calls, every="1d")]
        [1, 1]
        """
        lengths = seconds_in(every, "--every"), None if window is None else seconds_in(window, "--window")
        reading = {name: value for name, value in options.items() if name not in AlgorithmOptions.__annotations__}
        request = requested_method(algorithm, {name: value for name, value in options.items() if name not in reading})
        stored = self._named.stored()
        negative = self._named.given.get("negative", stored and stored.selection.negative)
        table, description = files.read_events(events, read_options({"negative": negative} | reading))
        announce(events, description)
        return self._replay(table, request, *lengths, batch_id, tenant, wait)

    def _replay(
        self,
        table: pd.DataFrame,
        request: MethodRequest,
        every: float,
        window: float | None,
        batch_id: str | None,
        tenant: Any,
        wait: Wait,
    ) -> Iterator[dict[str, Any]]:
        named = self._named
        if (stored := named.stored()) is None:
            given = {"labels": (DEFAULT_LABEL,), "types": (DEFAULT_TYPE,)} | named.given
            named.database.loaded_labels.update(given["labels"])
            named.database.loaded_types.update(given["types"])
            detect.detect(replace(named, given=given), request, detect.Settings(), wait, may_be_empty=True)
        elif request.over(method := Method(stored.algorithm, stored.options)) != method:
            detect.detect(named, request, detect.Settings(), wait, may_be_empty=True)
        weighted = named.finished().selection.weight is not None
        if weighted:
            replay.check_pairs(named, table, tenant)
        for number, step in enumerate(replay.steps(table, every, window, weighted=weighted), 1):
            id = None if batch_id is None else f"{batch_id}/{number}"
            done = apply.apply(named, step.changes, batch_id=id, tenant=tenant, dry_run=False, wait=wait)
            figures = {"step": number, "until": step.until, "arrived": step.arrived, "expired": step.expired}
            yield figures | {"communities": self.status()["communities"]} | done.summary()

    def memberships(
        self,
        community: int | None = None,
        *,
        node: Any = None,
        level: Level | None = None,
        as_of: Moment | None = None,
        tenant: Any = None,
        roles: bool = False,
    ) -> pd.DataFrame:
        """The stored memberships (node, community, score, primary): all, those of a community, or those of a node.

        `level` is by default 0, or that of the community. `as_of` is a version, a time, or an age such as "7d".
        `roles` adds the columns of `Result.roles`.

        >>> friends.memberships(1)["node"].tolist()
        ['eve', 'fay', 'dan']
        """
        return listings.memberships(self._named, community, node, level, as_of, tenant, bool(roles))

    def communities(
        self,
        *,
        level: Level | Literal["all"] = 0,
        changed_since: Moment | None = None,
        min_size: int | None = None,
        min_change: float | None = None,
        distinct: bool = False,
        tenant: Any = None,
        aggregate: Mapping[str, str] | None = None,
    ) -> pd.DataFrame:
        """The stored communities, the largest first: community, size, volume, churn, parent and changed.

        `changed` is the last version in which its members or the links among them changed, and `changed_since` lists
        those where that is later. `min_change` keeps those of which this share of the members or of the inner weight
        has changed since then, and gives it as `change`. `level="all"` adds the column level, and `distinct` then
        leaves out a community that has the same members as one below it.

        `aggregate` adds a column for each Cypher aggregate over the members `n`, and ranks by the first.

        >>> friends.communities(aggregate={"e": "sum(CASE WHEN n.id CONTAINS 'e' THEN 1 ELSE 0 END)"})["e"].tolist()
        [1, 0]
        >>> friends.communities()["size"].tolist()
        [3, 3]
        """
        return listings.communities(
            self._named, level, changed_since, min_size, min_change, distinct, tenant, aggregate
        )

    def levels(self, *, tenant: Any = None) -> pd.DataFrame:
        """A row a stored level: level, communities, largest, modularity and auto. It reads the whole graph.

        >>> friends.levels()["communities"].tolist()
        [2]
        """
        return self.result(tenant=tenant).levels

    def events(
        self, since: Moment | None = None, *, level: Level = 0, last: int | None = None, tenant: Any = None
    ) -> pd.DataFrame:
        """What has happened after a version or time: version, at, kind, community, other, size, gained and lost.

        The kinds are born, died, merged, split, grew and shrank. `other` is a split's parent or a merge's heir.
        Without `since` it lists all that are kept, and with one it refuses if any of them have been pruned.
        `last` keeps only that many of the latest.

        >>> _ = friends.apply([("yan", "zoe")])
        >>> friends.events()[["kind", "community", "size"]].values.tolist()
        [['born', 2, 2]]
        """
        return happenings.events(self._named, since, level, last, tenant)

    def watch(
        self,
        name: str | None = None,
        *,
        kinds: str | Iterable[str] | None = None,
        level: Level | Literal["all"] = 0,
        tenant: Any = None,
        since: Moment | None = None,
        every: str | float | timedelta = "1s",
        timeout: str | float | timedelta | None = None,
    ) -> Iterator[Change]:
        """Yield each event from now on, or after `since`, whichever process causes it, with who joined and left.

        It asks the server `every` so often, and ends after `timeout` with no event. With no `name` it stores nothing.

        Under a `name`, the place is stored, and the next call goes on from there whatever `since` says. The place moves
        when you ask for the next event, so a crash repeats one and loses none. Unread events are kept for 30 days.

        >>> alerts = friends.watch("alerts", timeout=0)
        >>> _ = friends.apply([("yan", "zoe")])
        >>> [(change.kind, change.joined) for change in alerts]
        [('born', ['yan', 'zoe'])]
        """
        return watching.watch(self._named, name, kinds, level, tenant, since, every, timeout)

    def unwatch(self, name: str, *, tenant: Any = None) -> int:
        """Remove the watchers of this name, or only that of one tenant, and return how many those were.

        >>> _ = friends.watch("alerts")
        >>> friends.unwatch("alerts")
        1
        """
        return watching.unwatch(self._named, name, tenant)

    def moves(
        self, since: Moment | None = None, *, level: Level = 0, node: Any = None, tenant: Any = None
    ) -> pd.DataFrame:
        """Who has changed communities after a version or time, by default in all the versions that are kept.

        The columns are version, at, node, and before and after as ids, the primary one first.

        >>> _ = friends.apply([("ann", "gus")])
        >>> friends.moves(since=1)[["version", "node", "before", "after"]].values.tolist()
        [[2, 'gus', [], [0]]]
        """
        return happenings.moves(self._named, since, level, node, tenant)

    def describe(
        self,
        *,
        level: Level | Literal["all"] = 0,
        by: str | Iterable[str] | None = None,
        tenant: Any = None,
        write: bool = False,
        wait: Wait = None,
    ) -> pd.DataFrame:
        """What each community is about, as `Result.describe` gives it. `write` stores `title` on those summaries.

        A title that you have put on a summary stays, and is the one given. Updates remove a stored title that no longer
        fits, and `detect` and a scan renew it.

        >>> friends.describe()["title"].tolist()
        ['cat, ann', 'dan, eve']
        """
        return describe.describe(self._named, level, by, tenant, write, wait)

    def confidence(
        self, runs: int = 10, *, level: Level = 0, by: Literal["node", "community"] = "node", tenant: Any = None
    ) -> pd.DataFrame:
        """How firm the communities are, as `Result.confidence` gives it.

        >>> list(friends.confidence(runs=2).columns)
        ['node', 'community', 'confidence']
        """
        check_confidence(runs, by)
        return self.result(tenant=tenant).confidence(runs, level=level, by=by)

    def result(self, *, tenant: Any = None) -> Result:
        """The stored communities with the whole graph as it is now, for scores, files and conversions.

        >>> round(friends.result().modularity, 2)
        0.45
        """
        return stored_result(self._named, tenant)

    def to_networkx(self, community: int | None = None, *, tenant: Any = None) -> nx.Graph:
        """A community of any level, or else the whole graph, as `Result.to_networkx` gives it.

        >>> sorted(friends.to_networkx(0))
        ['ann', 'bob', 'cat']
        """
        if community is None:
            return self.result(tenant=tenant).to_networkx()
        return community_graph(self._named, community, tenant)

    def report(self, path: str | os.PathLike[str], *, level: Level | None = None, tenant: Any = None) -> None:
        """Write a page on the stored communities and their history, as one HTML file that works offline.

        >>> friends.report("circles.html")
        """
        result = self.result(tenant=tenant)
        (result if level is None else result.at(level)).report(path)

    def explain(self, node: Any, *, level: Level = 0, tenant: Any = None) -> Explanation:
        """Why a node is where it is.

        >>> friends.explain("cat").communities[["community", "links", "member"]].values.tolist()
        [[0, 2, True], [1, 1, False]]
        """
        return explain.explain(self._named, node, level, tenant)

    def match(
        self,
        nodes: Iterable[Any] | Mapping[Any, float] | None = None,
        *,
        vector: Any = None,
        shares: Mapping[str, Any] | None = None,
        tenant: Any = None,
        level: Level = 0,
        top: int | None = 5,
        properties: str | Iterable[str] | None = None,
    ) -> pd.DataFrame:
        """The communities that a new node would be tied to, the likeliest first. It writes nothing.

        The node has these `nodes` as its neighbours, by key or caption, or as a map to the links' weights. It has this
        `vector`, and `shares` these nodes of each label, each named by its key, its caption or a map of its properties.

        The columns are community, score (the share of the node's link weight), size, title and because, and then the
        `properties` of the summaries. `attrs` lists what was passed over: unknown, over_max_shared, too_weak (below
        `min_weight`) and alone (nodes that it would be linked to, and that are in no community).

        >>> friends.match(["ann", "bob", "eve"])[["community", "because"]].values.tolist()
        [[0, 'linked to ann and bob'], [1, 'linked to eve']]
        """
        return match.match(self._named, checked_question(nodes, shares, vector), tenant, level, top, properties)

    def around(self, node: Any, *, tenant: Any = None, **options: Unpack[GrowthOptions]) -> pd.DataFrame:
        """The community around a node, by one expansion that reads only its surroundings and writes nothing.

        It needs no earlier `detect`. The options are `patience`, `max_size` and `resolution`. The rows are node and
        score (the share of its link weight inside), in the order of joining.

        >>> sorted(friends.around("ann")["node"])
        ['ann', 'bob', 'cat']
        """
        return around.around(self._named, node, tenant, checked("around", GROWTH_OPTIONS, options))

    def compare(
        self, truth: Any = None, *, level: Level = 0, k: int | None = None, **reading: Unpack[ReadKeywords]
    ) -> pd.DataFrame:
        """Run all the algorithms but `spread`, write nothing, and score them. The arguments are as for `evaluate`.

        `k`, the number of communities, goes to those that take it.

        >>> friends.compare()["communities"].tolist()
        [2, 2, 2, 2, 2, 1]
        """
        named = self._named
        scope, snapshot = read_for_run(named, named.scope_for_run(named.stored()))
        snapshot = with_all_links(source_for(scope.selection), named.reader(scope), snapshot)
        return compare_on(source_of(scope, snapshot, stored=False), truth, reading, level, k)

    def status(self) -> dict[str, Any]:
        """The analysis's settings and counts, and when it was last brought up to date.

        `updated_at` is the last job of any kind, `synced_at` the last that checked the whole graph. `own_nodes`
        counts the nodes that the analysis adds to the database, and `own_bytes` the bytes of its pages.

        >>> status = friends.status()
        >>> status["algorithm"], status["communities"], status["unfinished"]
        ('msc', 2, False)
        """
        return status.status(self._named)

    def forget(self, *, wait: Wait = None) -> int:
        """Erase every trace of the nodes that have been deleted, and return how many those were.

        It scans the graph first. They go from the stored model, the history, the titles that `describe` wrote, and this
        machine's copies. An ended summary whose community held one is deleted. No setting changes.

        >>> _ = db.driver.execute_query("MATCH (n:Person {id: 'fay'}) DETACH DELETE n")
        >>> friends.forget()
        1
        """
        self.sync(scan=True, wait=wait)
        return forget.forget(self._named, wait)

    def drop(self, *, wait: Wait = None) -> int:
        """Remove all that the analysis wrote, and return from how many nodes. If there is none, do nothing.

        >>> friends.drop()
        6
        """
        return drop.drop(self._named, wait)
