"""The local server's life: start, status and stop."""

from __future__ import annotations

import os
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import psutil
from dotenv import dotenv_values

from graphdb_comm.errors import Error, InputError
from graphdb_comm.runtime.folders import HOME_VARIABLE, chosen_home, data_folder
from graphdb_comm.runtime.memory import memory_limit
from graphdb_comm.runtime.progress import log, task
from graphdb_comm.server import config, credentials, logs, process
from graphdb_comm.server.files import locked, write_private
from graphdb_comm.server.java import find_java
from graphdb_comm.server.ports import bolt_answers, free_port
from graphdb_comm.server.releases import DEFAULT_VERSION, VERSION_VARIABLE, find_release, is_older
from graphdb_comm.server.state import ServerState

_START_SECONDS = 600.0  # recovery after a crash can take minutes
_PORT_TRIES = 3


@dataclass(frozen=True)
class ServerInfo:
    """A running local server, and how to connect to it."""

    uri: str
    user: str
    password: str = field(repr=False)
    pid: int
    version: str
    home: Path
    credentials_file: Path
    log_file: Path


class LocalServer:
    """Neo4j Community on a loopback port. Its process and its data outlast the caller.

    `home` holds the data, by default in GRAPHDB_COMM_HOME or the user's data folder. `version` defaults to
    GRAPHDB_COMM_NEO4J_VERSION, else to the long-term support release. `settings` are further lines of neo4j.conf.

    >>> info = LocalServer(settings={"server.memory.heap.max_size": "2g"}).start()  # doctest: +SKIP
    >>> neo4j.GraphDatabase.driver(info.uri, auth=(info.user, info.password))  # doctest: +SKIP
    """

    def __init__(
        self, home: Path | None = None, *, version: str | None = None, settings: Mapping[str, str] | None = None
    ) -> None:
        folder = home or chosen_home() or data_folder()
        self.home = Path(folder).expanduser().resolve()
        self._asked_version = version or os.environ.get(VERSION_VARIABLE)
        self._release = find_release(self._asked_version or DEFAULT_VERSION)
        self._settings = {name: str(value) for name, value in (settings or {}).items()}
        config.check_settings(self._settings, self._release)
        self._credentials_file = self.home / "credentials.env"
        self._neo4j = self.home / "neo4j"
        self._state_file = self._neo4j / "state.json"
        self._log_file = self._neo4j / "logs" / "console.log"
        self._data = self._neo4j / "data"
        self._data_version_file = self._data / "version"

    def start(self) -> ServerInfo:
        """Return once the server answers, downloading and starting it first if need be."""
        with self._exclusive():
            state = ServerState.read(self._state_file)
            server = process.find(self._neo4j, state.pid)
            if server is not None and server.pid == state.pid:
                self._check_is_as_asked(state)
                # It is not ready if its starter was interrupted, and it may be on its way down.
                if (state.ready and bolt_answers(state.port)) or self._becomes_ready(server, state):
                    return self._info(state)
            elif server is not None:
                log.warning("The local Neo4j runs but its state file is lost, so it is being restarted.")
                process.end(server)
            return self._info(self._launch(state.port))

    def status(self) -> ServerInfo | None:
        """How to connect, or None if the server is not running or does not answer yet."""
        with self._explaining_os_errors():
            state = ServerState.read(self._state_file)
            server = process.find(self._neo4j, state.pid)
            if server is None or server.pid != state.pid or not bolt_answers(state.port):
                return None
            return self._info(state)

    def stop(self) -> bool:
        """Shut the server down and keep its data. False if it was not running."""
        if not os.path.isdir(self._neo4j) and process.find(self._neo4j, 0) is None:
            return False
        with self._exclusive():
            server = process.find(self._neo4j, ServerState.read(self._state_file).pid)
            if server is not None:
                with task("Stopping the local Neo4j"):
                    process.end(server)
            return server is not None

    def _jar_folders(self) -> list[Path]:
        from graphdb_comm.server.jars import fetch  # its HTTP client is slow to import, and a running server needs none

        return [fetch(self._release.lock)]

    @contextmanager
    def _exclusive(self) -> Iterator[None]:
        with self._explaining_os_errors():
            self._neo4j.mkdir(mode=0o700, parents=True, exist_ok=True)
            with locked(self._neo4j / "state.lock", "Waiting for another process that starts or stops the local Neo4j"):
                yield

    @contextmanager
    def _explaining_os_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise Error(
                f"The local server cannot use its files: {error}. Check the folder's permissions and free space; "
                f"{HOME_VARIABLE} moves its data from {self.home}."
            ) from error

    def _check_is_as_asked(self, state: ServerState) -> None:
        if self._asked_version not in (None, "", state.version):
            difference = f"as version {state.version}, not {self._asked_version}"
        elif changed := [name for name, value in self._settings.items() if state.settings.get(name) != value]:
            difference = f"with another value of {', '.join(changed)}"
        else:
            return
        raise Error(f"The local Neo4j in {self.home} is running {difference}. Run `graphdb-comm server stop` first.")

    def _launch(self, last_port: int) -> ServerState:
        self._check_data_version()
        extra = {**self._settings_from_file(), **self._settings}
        java = find_java(self._release.minimum_java)
        class_path = os.pathsep.join(str(folder / "*") for folder in self._jar_folders())
        for folder in ("conf", "import", "logs"):
            (self._neo4j / folder).mkdir(exist_ok=True)
        password = self._prepare_password()
        for _ in range(_PORT_TRIES):  # another program may take the port while Java boots
            port = free_port(last_port)
            settings = config.all_settings(self._release, extra, port, memory_limit())
            write_private(self._neo4j / "conf" / "neo4j.conf", config.conf_text(settings))
            credentials.write_credentials(self._credentials_file, _uri(port), password)
            command = [str(java), *config.jvm_options(settings), "-cp", class_path, self._release.main_class]
            command.append("--console-mode")  # else it closes its output, where a failed start gives the reason
            server = process.spawn(command, self._neo4j, self._log_file)
            state = ServerState(server.pid, port, self._release.version, extra)
            state.write(self._state_file)
            if self._becomes_ready(server, state):
                return state
            if not logs.port_was_taken(self._log_file):
                break
            last_port = 0
        cause = logs.failure_cause(self._log_file)
        raise Error(f"The local Neo4j did not start: {cause}. The whole log is {self._log_file}.")

    def _settings_from_file(self) -> dict[str, str]:
        lines = dotenv_values(self.home / "settings.conf", interpolate=False)
        settings = {name: value or "" for name, value in lines.items()}
        config.check_settings(settings, self._release)
        return settings

    def _check_data_version(self) -> None:
        written_by = self._data_version_file.read_text().strip() if self._data_version_file.exists() else ""
        if written_by and is_older(self._release.version, written_by):
            raise InputError(
                f"The data in {self.home} is from Neo4j {written_by}, and {self._release.version} cannot open it. "
                f"Set {VERSION_VARIABLE}={written_by}, or set {HOME_VARIABLE} to another folder."
            )

    def _prepare_password(self) -> str:
        if (self._data / "databases" / "system").exists():
            return self._password()
        password = credentials.new_password()
        credentials.set_initial_password(self._data, password)
        return password

    def _password(self) -> str:
        if password := credentials.read_password(self._credentials_file):
            return password
        raise Error(
            f"The local server's password is gone from {self._credentials_file}. Restore that file, "
            f"or stop the server and move {self._data} away to begin with an empty database."
        )

    def _becomes_ready(self, server: psutil.Process, state: ServerState) -> bool:
        """Wait until the server answers, and record that. False if it ends instead."""
        deadline = time.monotonic() + _START_SECONDS
        with task(f"Starting the local Neo4j {state.version}"):
            while not (logs.has_started(self._log_file) and bolt_answers(state.port)):
                if not process.is_alive(server):
                    return False
                if time.monotonic() > deadline:
                    raise Error(
                        f"The local Neo4j (process {server.pid}) gives no answer after {_START_SECONDS:.0f} s. "
                        f"See {self._log_file}, or run `graphdb-comm server stop` and try again."
                    )
                time.sleep(process.POLL_SECONDS)
        debug_log = self._log_file.with_name("debug.log")
        if logs.database_failed(debug_log):
            process.end(server)
            raise Error(
                f"The local Neo4j cannot open its database; {debug_log} says why. Free some disk space if it is "
                f"full, or move {self._data} away to begin with an empty database."
            )
        write_private(self._data_version_file, f"{state.version}\n")
        replace(state, ready=True).write(self._state_file)
        return True

    def _info(self, state: ServerState) -> ServerInfo:
        return ServerInfo(
            uri=_uri(state.port),
            user=credentials.USER,
            password=self._password(),
            pid=state.pid,
            version=state.version,
            home=self.home,
            credentials_file=self._credentials_file,
            log_file=self._log_file,
        )


def _uri(port: int) -> str:
    return f"bolt://{config.HOST}:{port}"
