"""The tables and the chart of docs/performance.md, from a run's results."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from benchmarks.graphs import MAIN, NAMES
from benchmarks.pages import DOCS, Rows, fill
from graphdb_comm.runtime.capacity import estimate

Results = dict[str, Any]
_OTHER_ALGORITHMS = ("cbcd", "bncsa", "expansion")


class Ratio(NamedTuple):
    what: str
    peer: str
    ours: float
    theirs: float
    bar: float
    goal: float | None = None

    @property
    def value(self) -> float:
        return self.ours / self.theirs

    @property
    def verdict(self) -> str:
        return (
            "goal met"
            if self.goal and self.value <= self.goal
            else "bar met"
            if self.value <= self.bar
            else "**missed**"
        )


def _time(seconds: float | None) -> str:
    return "" if seconds is None else f"{1000 * seconds:.0f} ms" if seconds < 0.3 else f"{seconds:.3g} s"


def _times(ratio: float | None) -> str:
    return (
        ""
        if ratio is None
        else f"1/{1 / ratio:.0f}"
        if ratio < 0.101
        else f"{ratio:.3g}×"
        if ratio > 9
        else f"{ratio:.2g}×"
    )


def _ratios(results: Results) -> Iterator[Ratio]:
    stored, memory, start = results["database"][MAIN]["seconds"], results["memory"][MAIN]["seconds"], results["start"]
    gds, leiden = stored["gds, beside updates"], memory["igraph"]
    yield Ratio("detect and first write", "GDS", stored["detect"], stored["gds"], 1, 0.5)
    yield Ratio("the same, server just started", "GDS", stored["detect, early"], stored["gds, early"], 1, 0.5)
    yield Ratio("MSC in memory", "igraph", memory["msc"], leiden, 0.5, memory["plm"] / leiden)
    for name in _OTHER_ALGORITHMS:
        yield Ratio(f"{name} in memory", "igraph", memory[name], leiden, 3, 1)
    yield Ratio("apply, 1 edge", "GDS", stored["apply 1"], gds, 1 / 50, 1 / 300)
    yield Ratio("apply, 100 edges", "GDS", stored["apply 100"], gds, 1 / 20, 1 / 100)
    yield Ratio("the same, new Analysis", "GDS", stored["apply 100, new"], gds, 1 / 10, 1 / 30)
    yield Ratio("sync, 100 changes", "GDS", stored["sync"], gds, 0.6, 0.2)
    yield Ratio("load from CSV", "UNWIND + MERGE", stored["load"], stored["merge"], 0.5, 0.25)
    yield Ratio("--help", "import pandas", start["help"], start["pandas"], 0.5, 0.3)


def against_peers(results: Results) -> Rows:
    yield ["", "time", "peer", "its time", "ratio", "bar", "goal", ""]
    for row in _ratios(results):
        ratios = map(_times, (row.value, row.bar, row.goal))
        yield [row.what, _time(row.ours), row.peer, _time(row.theirs), *ratios, row.verdict]


def growth(results: Results) -> Rows:
    stored, memory = results["database"], results["memory"]
    small, large = stored["generated-1M"], stored["generated-10M"]
    rows = [
        Ratio(f"{name}, 10 million edges against 1 million", "", large["seconds"][key], small["seconds"][key], bar)
        for name, key, bar in (("detect", "detect", 13), ("apply of 100 edges", "apply 100", 2))
    ]
    for where, part, key in (("detect", stored, "detect"), ("MSC in memory", memory, "msc")):
        per_edge = {name: measured["seconds"][key] / measured["edges"] for name, measured in part.items()}
        for name in ("star-1M", "facebook"):
            rows.append(
                Ratio(f"{where}, an edge of {name} against one of {MAIN}", "", per_edge[name], per_edge[MAIN], 5)
            )
    yield ["", "measured", "bar", ""]
    yield from ([row.what, _times(row.value), _times(row.bar), row.verdict] for row in rows)
    peak = Ratio("peak memory of detect at 10 million edges", "", large["peak bytes"], large["edges"], 100)
    yield [peak.what, f"{peak.value:.0f} bytes an edge", peak.bar, peak.verdict]


def by_graph(results: Results) -> Rows:
    keys = ["gds", "detect", "apply 1", "apply 100", "sync", "first load"]
    yield ["graph", "nodes", "edges", "GDS", *keys[1:], "peak memory", "estimate"]
    for name in NAMES:
        stored, nodes = results["database"][name], results["memory"][name]["nodes"]
        sizes = (f"{size / 1e6:,.0f} MB" for size in (stored["peak bytes"], estimate(nodes, stored["edges"])))
        yield [name, f"{nodes:,}", f"{stored['edges']:,}", *(_time(stored["seconds"].get(key)) for key in keys), *sizes]


def in_memory(results: Results) -> Rows:
    keys = ["msc", *_OTHER_ALGORITHMS, "igraph", "plm"]
    yield ["graph", *keys[:4], "igraph Leiden", "NetworKit PLM"]
    yield from ([name, *(_time(results["memory"][name]["seconds"][key]) for key in keys)] for name in NAMES)


def accuracy(results: Results) -> Rows:
    keys = ["msc", *_OTHER_ALGORITHMS, "gds leiden", "gds sllpa", "igraph"]
    yield ["graph", *keys[:4], "GDS Leiden", "GDS SLLPA", "igraph Leiden"]
    for name in NAMES:
        if scores := results["memory"][name]["accuracy"] | results["database"][name].get("accuracy", {}):
            yield [
                name,
                *("{onmi:.3f} / {f1:.2f}".format(**scores[key]) if key in scores else "not run" for key in keys),
            ]


def far_away(results: Results) -> Rows:
    yield ["", "round trips", "time"]
    for name, measured in results["database"][MAIN]["far away"].items():
        yield [name, f"{measured['round trips']:.0f}", _time(measured["seconds"])]


def start_up(results: Results) -> Rows:
    yield ["`graphdb-comm run`", "time"]
    yield ["compiling the kernels, creating the database and starting the server", _time(results["start"]["first run"])]
    yield ["a second time", _time(results["start"]["second run"])]


def capacity(_: Results) -> Rows:
    yield ["memory of the Python process", "edges"]
    for gigabytes in (1, 4, 16, 64):
        per_edge = (estimate(1, 10) - estimate(0, 0)) / 10
        yield [f"{gigabytes} GB", f"{(gigabytes * 1e9 - estimate(0, 0)) / per_edge / 1e6:,.0f} million"]


def _draw(results: Results) -> None:
    from matplotlib.figure import Figure

    rows = list(_ratios(results))[::-1]
    figure = Figure(figsize=(8, 4.4), layout="constrained")
    axes = figure.subplots()
    labels, values = [f"{row.what}  /  {row.peer}" for row in rows], [row.value for row in rows]
    axes.scatter(
        values, labels, 60, ["#1f6fb2" if row.value <= row.bar else "#c0392b" for row in rows], label="measured"
    )
    axes.scatter([row.bar for row in rows], labels, 160, "black", marker="|", label="bar")
    axes.scatter([row.goal for row in rows], labels, 160, "#999999", marker="|", label="goal")
    axes.axvline(1, color="#cccccc", zorder=0)
    ticks = [1 / 300, 1 / 100, 1 / 30, 1 / 10, 0.3, 1, 3]
    axes.set(xscale="log", xlabel="time as a share of the peer's, on a million edges (less is better)")
    axes.set_xticks(ticks, map(_times, ticks))
    axes.grid(axis="y", color="#eeeeee")
    axes.set_axisbelow(True)
    axes.legend(loc="upper left")
    figure.savefig(DOCS / "images" / "performance.png", dpi=110)


def publish(results: Results) -> None:
    tables = against_peers, growth, by_graph, in_memory, accuracy, far_away, start_up, capacity
    fill(DOCS / "performance.md", {table.__name__: table(results) for table in tables})
    _draw(results)
