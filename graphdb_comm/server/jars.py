"""Lock files, and the download of the jars that they list."""

from __future__ import annotations

import hashlib
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import NamedTuple

from graphdb_comm.errors import Error
from graphdb_comm.runtime.folders import cache_folder
from graphdb_comm.runtime.progress import task
from graphdb_comm.server.files import locked
from graphdb_comm.server.repository import MIRROR_VARIABLE, Repository, TransferError, find_repository

_PARALLEL_DOWNLOADS = 8
_RETRY_PAUSES = (0.5, 2.0, 5.0)  # seconds


class Jar(NamedTuple):
    coordinates: str  # group:artifact:version[:classifier]
    size: int
    sha256: str

    @property
    def repository_path(self) -> str:
        group, artifact, version, *classifier = self.coordinates.split(":")
        return f"{group.replace('.', '/')}/{artifact}/{version}/{'-'.join([artifact, version, *classifier])}.jar"

    @property
    def file_name(self) -> str:
        return self.coordinates.replace(":", "-") + ".jar"  # with the group, since artifact names repeat


def read_lock(lock: Path) -> list[Jar]:
    rows = (line.split() for line in lock.read_text(encoding="utf-8").splitlines() if not line.startswith("#"))
    return [Jar(coordinates, int(size), sha256) for coordinates, size, sha256 in rows]


def checksum(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def fetch(lock: Path, cache: Path | None = None) -> Path:
    """Return a folder that holds the lock's jars, each checked against its sum. Download those that it lacks."""
    cache = cache or cache_folder()
    jars = read_lock(lock)
    # The whole folder goes on the class path, so a changed lock must not share it with the old one.
    folder = cache / f"{lock.stem}-{hashlib.sha256(repr(jars).encode()).hexdigest()[:8]}"
    if _missing(jars, folder):
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder / "download.lock", f"Waiting for another process to download {lock.stem}"):
            if missing := _missing(jars, folder):
                _download_all(missing, folder, lock.stem)
    return folder


def _missing(jars: list[Jar], folder: Path) -> list[Jar]:
    return [jar for jar in jars if not (file := folder / jar.file_name).is_file() or checksum(file) != jar.sha256]


def _download_all(jars: list[Jar], folder: Path, name: str) -> None:
    repository = find_repository()
    total = sum(jar.size for jar in jars)
    cancelled = threading.Event()
    with (
        task(f"Downloading {name} ({total / 1e6:.0f} MB, only once)", total) as progress,
        ThreadPoolExecutor(_PARALLEL_DOWNLOADS) as pool,
    ):
        try:
            largest_first = sorted(jars, key=lambda jar: -jar.size)
            jobs = [
                pool.submit(_download, jar, folder, repository, progress.advance, cancelled) for jar in largest_first
            ]
            for job in as_completed(jobs):
                job.result()
        finally:
            cancelled.set()  # so that a failure or Ctrl-C does not wait for the other jars


def _download(
    jar: Jar, folder: Path, repository: Repository, advance: Callable[[float], None], cancelled: threading.Event
) -> None:
    """Only a whole, verified jar gets its final name, so an interruption at any point leaves the cache sound."""
    partial = folder / f"{jar.file_name}.part"
    for pause in (*_RETRY_PAUSES, None):
        if cancelled.is_set():
            return
        received = 0
        try:
            with partial.open("wb") as stream:
                for block in repository.read(jar.repository_path):
                    if cancelled.is_set():
                        return
                    received += stream.write(block)
                    advance(len(block))
                    if received > jar.size:
                        break
            if checksum(partial) != jar.sha256:
                raise TransferError(f"the {received} bytes that came do not match the lock file's checksum")
            partial.replace(folder / jar.file_name)
            return
        except TransferError as error:
            if pause is None or error.final:
                raise Error(
                    f"Cannot download {jar.coordinates} from {repository.url}: {error}. Check the network and "
                    f"HTTPS_PROXY, or name a Maven mirror in {MIRROR_VARIABLE}; the next try keeps the finished jars."
                ) from error
            advance(-received)
            cancelled.wait(pause)
        finally:
            partial.unlink(missing_ok=True)
