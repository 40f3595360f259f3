"""A copy of a large model on this machine. The next process maps it, and so loads only what its job touches.

The file has the arrays of numbers, each with room to grow, then all else as `pack` writes it, and then the trailer.
It counts only as far as the database's log leads on from its head.
"""

from __future__ import annotations

import mmap
import os
import struct
import zlib
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from graphdb_comm.model.model import Model
from graphdb_comm.model.saving import from_image, image_of
from graphdb_comm.model.table import with_room
from graphdb_comm.runtime import local_files
from graphdb_comm.store.analysis.packing import pack, unpack
from graphdb_comm.store.analysis.pages import Head

LEAST_BYTES = 4_000_000  # of a checkpoint; a smaller one loads from the database as soon
MOST_LAG_BYTES = 2_000_000  # of the log, after which a new file costs less than playing that again and again
_LAYOUT = 5  # raise it when the model's arrays change their meaning
_TRAILER = struct.Struct("<QI")  # where the packed part starts, and the checksum of all before the trailer
_CHUNK, _ALIGNMENT = 1 << 20, 64


def save(path: Path, model: Model, head: Head) -> None:
    """Of a kept model."""
    if head.checkpoint_bytes < LEAST_BYTES:
        local_files.remove_copy(path)
    else:
        local_files.save_copy(path, partial(_write, model, head))


def mapped(path: Path) -> tuple[Model, Head] | None:
    """The newest copy that is whole, if any. What a job changes in the model does not reach the file."""
    return next(filter(None, map(_mapped, local_files.copies(path))), None)


def _mapped(path: Path) -> tuple[Model, Head] | None:
    with suppress(OSError, ValueError, KeyError), open(path, "rb") as file:
        end = file.seek(-_TRAILER.size, os.SEEK_END)
        start, checksum = _TRAILER.unpack(file.read())
        if start <= end and checksum == _checksum(file, end):
            file.seek(start)
            return _read(file, file.read(end - start))
    return None


def _write(model: Model, head: Head, file: BinaryIO) -> None:
    arrays, places, start = image_of(model), [], 0
    for name in [name for name, values in arrays.items() if values.dtype != object]:
        values = np.ascontiguousarray(arrays.pop(name))
        places.append((name, values.dtype.str, with_room(len(values)), start))
        file.seek(start)
        if values.any():  # else it is left as a hole, which takes no disk
            file.write(values.data)
        start += -(-with_room(len(values)) * values.itemsize // _ALIGNMENT) * _ALIGNMENT
    file.seek(start)
    file.writelines(pack(arrays | {"about": np.fromiter([_LAYOUT, tuple(head), places], object)}))
    file.write(_TRAILER.pack(start, _checksum(file, file.tell())))


def _read(file: BinaryIO, packed: bytes) -> tuple[Model, Head] | None:
    objects = unpack(packed)
    layout, head, places = objects["about"]
    if layout != _LAYOUT:
        return None
    place_of = {name: place for name, *place in places}
    # A table has each column twice, as it is and as it was.
    first, second = (mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY) for _ in range(2))
    given: set[str] = set()

    def array(name: str) -> np.ndarray:
        if name in objects:
            return np.append(objects[name], np.zeros(with_room(len(objects[name])) - len(objects[name]), object))
        memory = second if name in given else first
        given.add(name)
        return np.frombuffer(memory, *place_of[name])

    return from_image(array), Head(*head)


def _checksum(file: BinaryIO, end: int) -> int:
    checksum = file.seek(0)
    for at in range(0, end, _CHUNK):
        checksum = zlib.crc32(file.read(min(_CHUNK, end - at)), checksum)
    return checksum
