"""What an analysis publishes beside the properties on the user's nodes. `AnalysisState.published` names them."""

from __future__ import annotations

from collections.abc import Collection

from graphdb_comm.store.analysis.publishers.events import EventNodes
from graphdb_comm.store.analysis.publishers.member_links import MemberLinks
from graphdb_comm.store.analysis.publishers.publisher import Publisher
from graphdb_comm.store.analysis.publishers.summaries import Summaries
from graphdb_comm.store.analysis.publishers.titles import Titles

# In the order of writing, and the reverse of that of retiring.
PUBLISHERS: dict[str, type[Publisher]] = {
    "summaries": Summaries,
    "titles": Titles,
    "events": EventNodes,
    "links": MemberLinks,
}


def publishers_of(parts: Collection[str]) -> list[type[Publisher]]:
    return [publisher for name, publisher in PUBLISHERS.items() if name in parts]
