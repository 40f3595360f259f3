"""The schema's versions: the files in migrations/, each applied once, in order."""

from __future__ import annotations

import hashlib
import time
import uuid
from collections.abc import Callable
from contextlib import closing
from functools import cache, partial
from typing import NamedTuple

from graphdb_comm.errors import Error
from graphdb_comm.store.session.connection import Connection
from graphdb_comm.store.session.driver_errors import StatementError
from graphdb_comm.store.session.locks import LockWatch
from graphdb_comm.store.session.statements import folder, statement, without_comments

# What a process is told when another makes the same index at the same moment.
_RACES = ("EquivalentSchemaRuleAlreadyExists", "IndexAlreadyExists", "ConstraintAlreadyExists",
          "IndexWithNameAlreadyExists", "ConstraintWithNameAlreadyExists")  # fmt: skip


class Migration(NamedTuple):
    version: int
    name: str
    statements: list[str]

    @property
    def checksum(self) -> str:
        return hashlib.sha256(";".join(self.statements).encode()).hexdigest()


@cache
def shipped() -> list[Migration]:
    migrations = []
    for path in folder("migrations").glob("V*__*.cypher"):
        text = without_comments(path.read_text(encoding="utf-8"))
        statements = [part.strip() for part in text.split(";") if part.strip()]
        migrations.append(Migration(int(path.stem[1:].partition("__")[0]), path.stem, statements))
    return sorted(migrations)


def current_format() -> int:
    return shipped()[-1].version


def refuse_newer(version: int) -> None:
    if version > current_format():
        raise Error(
            f"The database holds format {version}, from a newer graphdb-comm; this one reads up to format "
            f"{current_format()}. Upgrade graphdb-comm."
        )


def pending(connection: Connection) -> list[Migration]:
    applied = {int(version): checksum for version, checksum in connection.read(statement("schema/migrations"))[0]}
    refuse_newer(max(applied, default=0))
    for migration in shipped():
        if applied.get(migration.version, migration.checksum) != migration.checksum:
            raise Error(f"The migration {migration.name} differs from the one applied. Install graphdb-comm again.")
    return [migration for migration in shipped() if migration.version not in applied]


def migrate(connection: Connection, finish: Callable[[], None]) -> list[str]:
    """The names of the migrations that this call applied. `finish` does for each what its statements cannot."""
    applied = []
    for migration in pending(connection):
        for text in migration.statements:
            change_schema(connection, text)
        finish()
        record = {"version": migration.version, "name": migration.name, "checksum": migration.checksum}
        if connection.run(statement("schema/record_migration"), run=uuid.uuid4().hex, **record)["recorded"]:
            applied.append(migration.name)
    return applied


def change_schema(connection: Connection, text: str, *, is_instant: bool = False) -> None:
    for attempts_left in range(20, -1, -1):
        try:
            # While a change of the schema waits for one transaction, all that come after wait for it.
            with closing(LockWatch(connection)) as watch:
                watch.giving_way(partial(connection.run_locking, text, {}), is_instant=is_instant)
            return
        except StatementError as error:
            if error.code not in _RACES or not attempts_left:
                raise
            time.sleep(0.1)
