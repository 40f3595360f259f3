"""What the last start left behind: the pid file."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from graphdb_comm.server.files import write_private


@dataclass(frozen=True)
class ServerState:
    pid: int = 0
    port: int = 0
    version: str = ""
    settings: dict[str, str] = field(default_factory=dict)
    ready: bool = False

    @classmethod
    def read(cls, file: Path) -> ServerState:
        """A file that is absent or damaged counts as no earlier start."""
        try:
            state = cls(**json.loads(file.read_bytes()))
            return state if state.pid >= 0 and 0 <= state.port < 65536 else cls()
        except (FileNotFoundError, ValueError, TypeError):
            return cls()

    def write(self, file: Path) -> None:
        write_private(file, json.dumps(asdict(self), indent=2) + "\n")
