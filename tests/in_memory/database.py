"""The package's `Database` on a server in memory."""

import uuid
from functools import partial

import graphdb_comm as gdc
from graphdb_comm.jobs.named_analysis import OpenDatabase
from graphdb_comm.runtime.folders import chosen_home
from tests.in_memory.reader import MemoryCatalog, MemoryReader
from tests.in_memory.server import MemoryServer
from tests.in_memory.store import MemoryStore


class InMemory(MemoryServer):
    """The test writes the user's graph by `write`, or changes `graph` itself and then counts up `commits`."""

    can_link = can_watch = False  # it writes no IN_COMMUNITY

    def __init__(self):
        super().__init__()
        self._folder = chosen_home() / uuid.uuid4().hex

    def connect(self):
        """As a new process would."""
        return _Database(self)

    def local_file(self, kind, name):
        """All that the jobs ask of a connection."""
        return self._folder / kind / name


class _Database(gdc.Database):
    def __init__(self, server):
        self.uri, self.name = "memory", None
        reader, catalog = partial(MemoryReader, server), partial(MemoryCatalog, server)
        self._open = OpenDatabase(server, MemoryStore(server), reader, catalog)
