"""The versions of Neo4j that have a lock file, and how they differ."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from graphdb_comm.errors import InputError

DEFAULT_VERSION = "5.26.30"
VERSION_VARIABLE = "GRAPHDB_COMM_NEO4J_VERSION"

# By default a stop idles for 10 s after the databases are closed.
_QUIET_PERIOD = "internal.dbms.bolt.netty_server_shutdown_quiet_period"


@dataclass(frozen=True)
class Release:
    version: str
    minimum_java: int
    main_class: str
    settings: Mapping[str, str] = field(default_factory=dict)  # a setting that a version does not know stops its start
    defaults: Mapping[str, str] = field(default_factory=dict)  # those that the user may change

    @property
    def lock(self) -> Path:
        return Path(__file__).with_name("locks") / f"neo4j-{self.version}.lock"


RELEASES = {
    release.version: release
    for release in (
        Release("5.26.30", 17, "org.neo4j.server.CommunityEntryPoint", {_QUIET_PERIOD: "0"}),
        Release(
            "2026.08.1",
            21,
            "org.neo4j.server.Neo4jCommunity",
            {
                f"{_QUIET_PERIOD}_duration": "0s",
                "server.fleet_discovery.enabled": "false",  # it broadcasts on the network
                "dbms.fleet_manager.enabled": "false",
            },
            {"db.query.default_language": "CYPHER_25"},  # as in Neo4j's own distribution; it holds for new databases
        ),
    )
}


def find_release(version: str) -> Release:
    if version not in RELEASES:
        raise InputError(
            f"The local server has no Neo4j {version!r}. Set {VERSION_VARIABLE} to {' or '.join(RELEASES)}."
        )
    return RELEASES[version]


def is_older(version: str, other: str) -> bool:
    return [int(part) for part in version.split(".")] < [int(part) for part in other.split(".")]
