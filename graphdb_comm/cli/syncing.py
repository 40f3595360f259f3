"""The command `sync`: of one analysis or of several, once or in a loop."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

import graphdb_comm as gdc
from graphdb_comm.cli.app import BUSY, FAILED, Output, command
from graphdb_comm.cli.flags import ChangedAt, DryRun, Projected, Tenant, Wait, duration, given, text
from graphdb_comm.cli.metrics_file import Metrics
from graphdb_comm.cli.printing import cell, described_update, update_line
from graphdb_comm.cli.sync_loop import keep_syncing
from graphdb_comm.runtime.durations import seconds_in

if TYPE_CHECKING:
    from graphdb_comm import Database, Update

_OF_THE_SERVER = ("uri", "env_file", "database")


@command()
def sync(
    *,
    config: Annotated[str | None, text("Create, change and sync the analyses of this TOML file.", "FILE")] = None,
    all: Annotated[bool, Option("--all", help="Sync all the stored analyses.")] = False,
    every: Annotated[str | None, duration("Keep catching up at this interval, such as 30s.")] = None,
    node: Annotated[list[str] | None, text("A node that changed, which skips the scan. Repeat it.", "NODE")] = None,
    tenant: Tenant = None,
    changed_at: ChangedAt = None,
    scan: Annotated[bool, Option("--scan", help="Scan the whole graph, whatever else is known.")] = False,
    scan_every: Annotated[
        str | None, duration("Scan when the last scan is this old. [default: 1h with --changed-at]")
    ] = None,
    metrics_file: Annotated[str | None, text("Write figures for Prometheus after each round.", "FILE")] = None,
    dry_run: DryRun = False,
    wait: Wait = None,
    where: Projected,
    as_json: bool,
) -> Output | None:
    """Catch up with what other programs have done to the graph.

    With --every, a round that fails is logged and the next one tries again, and --wait is 0 unless it is given.
    """
    interval = None if every is None else seconds_in(every, "--every")
    keywords: dict[str, Any] = {"scan": scan, "scan_every": scan_every}
    keywords["wait"] = wait if interval is None else wait or 0
    if config is not None or all:
        of_one = {"node": node or None, "tenant": tenant, "changed_at": changed_at, "dry_run": dry_run or None}
        _refuse_flags_of_one(config, all, where, of_one)
        metrics = Metrics(metrics_file, where.database)
        with _connected(where, metrics, config) as db:
            return _run(lambda: _round_of_several(db, config, keywords, metrics), interval, as_json)
    keywords |= {"nodes": node or None, "tenant": tenant, "dry_run": dry_run}
    metrics = Metrics(metrics_file, where.database, [where.name])
    with _connected(where, metrics, None) as db:
        with metrics.noting_failure():
            analysis = db.analysis(where.name, changed_at=changed_at, **where.selection())

        def round() -> Output:
            started = time.time()
            with metrics.noting_failure():
                update = analysis.sync(**keywords)
            metrics.note_round(started, {where.name: update})
            if interval is None:
                return described_update(update)
            return Output(_fields(update) if as_json else {}, update_line(update.summary()))

        return _run(round, interval, as_json)


def _refuse_flags_of_one(config: str | None, all: bool, where: Projected, others: dict[str, Any]) -> None:
    if config is not None and all:
        raise gdc.InputError("--config and --all both say which analyses to sync. Give one of them.")
    usual = vars(Projected())
    flags = [
        name for name, value in given(where).items() if name not in _OF_THE_SERVER and value not in (usual[name], [])
    ]
    for flag in (*flags, *(name for name, value in others.items() if value is not None)):
        raise gdc.InputError(
            f"--{flag.replace('_', '-')} is for one analysis. Leave it out with {'--all' if all else '--config'}."
        )


def _connected(where: Projected, metrics: Metrics, config: str | None) -> "Database":
    """A mistake in the file ends the command, before any server is started."""
    with metrics.noting_failure():
        if config is not None:
            from graphdb_comm.jobs.declarations import read_declarations

            metrics.analyses = list(read_declarations(config))
        db = where.connect()
    metrics.connected_to(db.name)
    return db


def _run(round: Callable[[], Output], interval: float | None, as_json: bool) -> Output | None:
    if interval is None:
        return round()
    if exit_code := keep_syncing(round, interval, as_json):
        raise Exit(exit_code)
    return None


def _round_of_several(db: "Database", config: str | None, keywords: dict[str, Any], metrics: Metrics) -> Output:
    started, failures = time.time(), {}
    with metrics.noting_failure():
        try:
            updates = db.sync(config, **keywords)
        except gdc.SyncError as error:
            updates, failures = error.updates, error.failures
    metrics.note_round(started, updates, failures)
    lines = [f"{cell(name)}: {update_line(update.summary())}" for name, update in updates.items()]
    lines += [f"{cell(name)}: failed. {error}" for name, error in failures.items()]
    data = {
        "analyses": {name: _fields(update) for name, update in updates.items()},
        "failures": {name: str(error) for name, error in failures.items()},
    }
    codes = {BUSY if isinstance(error, gdc.BusyError) else FAILED for error in failures.values()}
    return Output(data, "\n".join(lines) or "The database has no analysis.", min(codes, default=0))


def _fields(update: "Update") -> dict[str, Any]:
    from graphdb_comm.results.frames import records

    return update.summary() | {"moved": records(update.moved)}
