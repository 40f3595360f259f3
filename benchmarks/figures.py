"""The tables and the chart of RESULTS.md, from a run's results."""

from __future__ import annotations

from contextlib import suppress
from itertools import product
from typing import Any

from benchmarks.graphs import COMPARED, MAIN, NAMES, SCORED, TENFOLD
from benchmarks.pages import DOCS, PAGE, Rows, fill, megabytes
from graphdb_comm.runtime.capacity import estimate

Results = dict[str, Any]
_OTHER_ALGORITHMS = ("cbcd", "bncsa", "expansion", "leiden")

# What is timed, what it is set beside, and where a run keeps the two.
_RATIOS = [
    ("detect and first write", "GDS", "database", "detect", "gds"),
    ("the same, lean", "GDS", "database", "detect, lean", "gds"),
    ("the server's CPU time in detect", "GDS's", "database", "detect, server's CPU", "gds, server's CPU"),
    ("the server's CPU time, lean", "GDS's", "database", "detect, lean, server's CPU", "gds, server's CPU"),
    ("apply, 1 change", "GDS", "database", "apply 1", "gds, beside updates"),
    ("apply, 100 changes", "GDS", "database", "apply 100", "gds, beside updates"),
    ("apply, 1,000 changes", "GDS", "database", "apply 1000", "gds, beside updates"),
    ("sync by scan, 100 changes", "GDS", "database", "sync", "gds, beside updates"),
    ("sync by changed_at, 100 new links", "their apply", "database", "sync, by stamps", "apply of the same"),
    ("sync with nothing new", "detect", "database", "sync, idle", "detect"),
    ("MSC in memory", "igraph", "memory", "msc", "igraph"),
    ("Leiden in memory", "igraph", "memory", "leiden", "igraph"),
]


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


def _ratios(results: Results, part: str, ours: str, theirs: str) -> dict[str, float]:
    seconds = {name: results[part][name]["seconds"] for name in COMPARED if name in results.get(part, {})}
    return {name: own[ours] / own[theirs] for name, own in seconds.items()}


def _measured(results: Results) -> list[str]:
    return [name for name in NAMES if name in results["memory"] and name in results["database"]]


def against_peers(results: Results) -> Rows:
    yield ["", "as a share of", *COMPARED]
    for what, peer, *where in _RATIOS:
        yield [what, peer, *map(_times, map(_ratios(results, *where).get, COMPARED))]


def others(results: Results) -> Rows:
    stored, start, trips = results["database"][MAIN]["seconds"], results["start"], results["projection"]
    rows = [
        ("detect with levels", stored["detect"], "without", stored["detect, no levels"]),
        ("apply of 100 with levels", stored["apply 100, with levels"], "without", stored["apply 100, no levels"]),
        ("detect of a projection", trips["detect"], "GDS with nodeSimilarity", trips["gds"]),
        ("its sync, 100 new relationships", trips["sync"], "its detect", trips["detect"]),
        ("load from CSV", stored["load"], "UNWIND and MERGE", stored["merge"]),
        *(
            (f"`graphdb-comm {name}`", stored[f"command {name}"], "a script with one query", stored["one query"])
            for name in ("status", "members 0", "sync")
        ),
        ("`graphdb-comm --help`", start["help"], "importing pandas", start["pandas"]),
    ]
    return _beside(rows)


def features(results: Results) -> Rows:
    tenants, vectors, dblp = results["tenants"], results["vectors"], results["answers"]
    rows = [
        ("detect of 1,000 tenants with 1,000 links each", tenants["tenants"], "one graph", tenants["one graph"]),
        (f"detect by vectors, with a recall of {vectors['recall']:.2f}", vectors["vectors"], "GDS", vectors["gds knn"]),
        ("its sync, 100 changed vectors", vectors["vectors, sync"], "its detect", vectors["vectors"]),
        ("describe by three properties", dblp["describe"], "detect", dblp["detect"]),
        ('choosing the level "auto"', dblp["auto"], "detect", dblp["detect"]),
        *(
            (f"apply of {count:,} with leiden", dblp[f"apply {count}, leiden"], "msc", dblp[f"apply {count}, msc"])
            for count in (1, 100, 1000)
        ),
    ]
    return _beside(rows)


def _beside(rows: list[tuple[str, float, str, float]]) -> Rows:
    yield ["", "time", "beside", "its time", "ratio"]
    yield from ([what, _time(ours), peer, _time(theirs), _times(ours / theirs)] for what, ours, peer, theirs in rows)


def growth(results: Results) -> Rows:
    small, large = (results["database"][name]["seconds"] for name in TENFOLD)
    yield ["", "1 million edges", "10 million", "ratio"]
    for key in ("detect", "apply 100", "sync", "sync, by stamps", "sync, idle"):
        yield [
            key.replace("stamps", "changed_at"),
            _time(small[key]),
            _time(large[key]),
            _times(large[key] / small[key]),
        ]
    small, large = (results["database"][name]["new process"] for name in TENFOLD)
    for what, job in (("peak memory of detect", "first detect"), ("the same, with one unlinked node", "unlinked")):
        peaks = small[job]["peak"], large[job]["peak"]
        yield [what, *map(megabytes, peaks), _times(peaks[1] / peaks[0])]


def by_graph(results: Results) -> Rows:
    keys = ["gds", "detect", "apply 1", "apply 100", "apply 1000", "sync", "first load"]
    yield ["graph", "nodes", "edges", "GDS", *keys[1:], "peak memory", "estimate"]
    for name in _measured(results):
        stored, nodes = results["database"][name], results["memory"][name]["nodes"]
        sizes = map(megabytes, (stored["new process"]["first detect"]["peak"], estimate(nodes, stored["edges"])))
        yield [name, f"{nodes:,}", f"{stored['edges']:,}", *(_time(stored["seconds"].get(key)) for key in keys), *sizes]


def in_memory(results: Results) -> Rows:
    keys = ["msc", *_OTHER_ALGORITHMS, "igraph", "plm"]
    yield ["graph", *keys[:-2], "igraph Leiden", "NetworKit PLM"]
    yield from (
        [name, *(_time(results["memory"][name]["seconds"][key]) for key in keys)] for name in _measured(results)
    )


def accuracy(results: Results) -> Rows:
    methods = {"msc": "msc", "best level": "msc, best level"} | {name: name for name in _OTHER_ALGORITHMS}
    methods |= {"gds leiden": "GDS Leiden", "gds leiden, tuned": "GDS Leiden, tuned", "gds sllpa": "GDS SLLPA"}
    methods |= {"igraph": "igraph Leiden", "igraph, tuned": "igraph Leiden, tuned"}
    graphs = [name for name in _measured(results) if name in SCORED]
    scores = [results["memory"][name]["accuracy"] | results["database"][name]["accuracy"] for name in graphs]
    for own, peer in product(scores, ("gds leiden", "igraph")):  # the default's run is one more try
        own[f"{peer}, tuned"] = {key: max(value, own[peer][key]) for key, value in own[f"{peer}, tuned"].items()}
    yield ["", *graphs]
    for key, method in methods.items():
        yield [method, *("{onmi:.3f} / {f1:.2f}".format(**own[key]) for own in scores)]


def far_away(results: Results) -> Rows:
    yield ["", "round trips", "time", "received"]
    for name, measured in results["database"][MAIN]["far away"].items():
        received = f"{measured['bytes_received'] / 1000:,.0f} kB"
        yield [name, f"{measured['round_trips']:.0f}", _time(measured["seconds"]), received]


def new_process(results: Results) -> Rows:
    yield ["graph", "stored model", "apply 1", "its peak", "sync by scan", "its peak"]
    for name in _measured(results):
        stored = results["database"][name]
        jobs = [stored["new process"][job] for job in ("apply 1", "sync")]
        figures = [text for job in jobs for text in _time_and_peak(job)]
        yield [name, f"{stored['stored bytes'] / 1e6:,.1f} MB", *figures]


def without_copy(results: Results) -> Rows:
    yield ["graph", "apply 1", "its peak"]
    for name in TENFOLD:
        yield [name, *_time_and_peak(results["database"][name]["new process"]["no copy"])]


def _time_and_peak(job: dict[str, float]) -> tuple[str, str]:
    return _time(job["seconds"]), megabytes(job["peak"])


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

    figure = Figure(figsize=(8, 4), layout="constrained")
    axes, rows = figure.subplots(), _RATIOS[::-1]
    labels = [f"{what}  /  {peer}" for what, peer, *_ in rows]
    for name, marker in zip(COMPARED, "os^", strict=True):
        axes.scatter([_ratios(results, *row[2:])[name] for row in rows], labels, 50, marker=marker, label=name)
    axes.axvline(1, color="#cccccc", zorder=0)
    ticks = [1 / 1000, 1 / 100, 1 / 10, 1, 10]
    axes.set(xscale="log", xlabel="time as a share of the other's (less is better)")
    axes.set_xticks(ticks, map(_times, ticks))
    axes.grid(axis="y", color="#eeeeee")
    axes.set_axisbelow(True)
    axes.legend(loc="upper left")
    figure.savefig(DOCS / "images" / "performance.png", dpi=110)


def publish(results: Results) -> None:
    tables = [start_up, features]
    has_compared = all(results.get(part, {}).keys() >= {*COMPARED} for part in ("memory", "database"))
    if has_compared:
        tables += [against_peers, others, growth, by_graph, in_memory, accuracy]
        tables += [far_away, new_process, without_copy, capacity]
    for table in tables:
        with suppress(KeyError):  # a part that it needs has not been run
            fill(PAGE, {table.__name__: table(results)})
    if has_compared:
        _draw(results)
