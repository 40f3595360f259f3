"""What a job gives a store to commit, and the store's answers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from graphdb_comm.changes.pair_links import Sums
from graphdb_comm.model.delta import Delta
from graphdb_comm.model.findings import Findings
from graphdb_comm.store.analysis.repairs import Repairs
from graphdb_comm.store.analysis.state import AnalysisState


@dataclass
class Plan:
    """What a job has made of the model."""

    state: AnalysisState  # as it is to be
    delta: Delta
    repairs: Repairs
    has_read_nodes: bool = False  # the job has just seen each node at its element id
    is_whole: bool = False  # the model is to be stored as a checkpoint


class Committed(NamedTuple):
    state: AnalysisState  # as stored, with the model's new head
    findings: Findings
    nodes_written: int
    links_changed: int = 0  # the pairs whose relationships a batch has changed
    node_counts: tuple[int, int] = (0, 0)  # of all the database's nodes, and of the package's


class Stale(NamedTuple):
    """Under its locks, the batch does something else to its pairs than was planned."""

    sums: Sums  # what it does


class TooLarge(NamedTuple):
    """One transaction cannot hold it."""

    reason: str = ""  # the server's, if it has refused


class LinksWritten(NamedTuple):
    done: int  # the part's changes that are in whole: all, or none of a removal that is to go on
    sums: Sums  # of its pairs afterwards
    changed: int  # the pairs whose relationships it has changed
    findings: Findings
