"""Starting, recognising and ending the server's process."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

from graphdb_comm.errors import Error
from graphdb_comm.runtime.progress import log

POLL_SECONDS = 0.05

_STOP_SECONDS = 120.0
_KILL_SECONDS = 10.0


def spawn(command: list[str], home: Path, output: Path) -> psutil.Process:
    """Start a server that outlives this process, its terminal and a Ctrl-C in it."""
    # NEO4J_HOME and NEO4J_CONF belong to another installation, and NEO4J_PASSWORD is none of this server's business.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NEO4J_")}
    if sys.platform == "linux":
        environment["LC_ALL"] = "C.UTF-8"  # Java decodes paths by the locale
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
    with output.open("wb") as stream:
        child = subprocess.Popen(
            [*command, *_home_arguments(home)],
            cwd=home,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            creationflags=flags,
        )
    process = psutil.Process(child.pid)
    threading.Thread(target=child.wait, daemon=True).start()  # leaves no zombie in a caller that lives long
    return process


def find(home: Path, pid: int) -> psutil.Process | None:
    """The server of this home. `pid` is only a hint: it may be stale, or have gone to another program since."""
    with suppress(psutil.Error):
        if pid > 0 and _serves(hinted := psutil.Process(pid), home):
            return hinted
    return next((process for process in psutil.process_iter() if _serves(process, home)), None)


def _home_arguments(home: Path) -> list[str]:
    return [f"--home-dir={home}", f"--config-dir={home / 'conf'}"]


def _serves(process: psutil.Process, home: Path) -> bool:
    try:
        return process.cmdline()[-2:] == _home_arguments(home)
    except psutil.Error:
        return False


def is_alive(process: psutil.Process) -> bool:
    try:
        # In a container with no init, an ended server stays a zombie. Its files are open until its last thread ends.
        return process.is_running() and (process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1)
    except psutil.NoSuchProcess:
        return False


def end(process: psutil.Process) -> None:
    try:
        process.terminate()
        if _ends_within(process, _STOP_SECONDS):
            return
        log.warning("The local Neo4j did not shut down and is being killed. Its next start recovers the data.")
        process.kill()
    except psutil.NoSuchProcess:
        return
    except psutil.AccessDenied as error:
        raise Error(
            f"The local Neo4j (process {process.pid}) belongs to another user. Stop it as that user."
        ) from error
    if not _ends_within(process, _KILL_SECONDS):
        raise Error(f"The local Neo4j (process {process.pid}) does not end. Check the disk that holds its data.")


def _ends_within(process: psutil.Process, seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while is_alive(process):
        if time.monotonic() > deadline:
            return False
        time.sleep(POLL_SECONDS)
    return True
