"""From a path or a stream to unpacked bytes of a known format."""

from __future__ import annotations

import bz2
import gzip
import io
import json
import lzma
import os
import re
import sys
import zipfile
import zlib
from dataclasses import dataclass
from typing import Any

from graphdb_comm.errors import InputError
from graphdb_comm.files import limits
from graphdb_comm.files.messages import cause, listed, refusing, shown
from graphdb_comm.files.options import LAYOUTS, ReadOptions

_PACKINGS: dict[str, tuple[bytes, Any]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
_SIGNATURES = {
    "graphml": rb"\A\s*<(?s:.*?)(?<=[<:])graphml[\s>]",
    "gexf": rb"\A\s*<(?s:.*?)(?<=[<:])gexf[\s>]",
    "mtx": rb"(?i)\A\s*%+ ?MatrixMarket",
    "pajek": rb"(?im)^[ \t]*\*(vertices[ \t]+\d|(vertices|edges|arcs|links|bipartite)[ \t\d]*$)",
    "json": rb'\A\s*(\{\s*["}]|\[\s*[\[{\]])',
    "gml": rb"(?m)^[ \t]*graph\s*\[",
}
_ENDINGS = ("gml", "graphml", "gexf", "json", "xlsx", "parquet", "mtx")
# Some of these would pass for an edge list, and give the wrong graph.
_FOREIGN_ENDINGS = {"dimacs", "dl", "dot", "gdf", "gv", "html", "lgl", "metis", "ods", "tgf", "xls", "xml"}
_HEAD_BYTES = 16_384
_XML_CODE_PAGE = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w.-]+)""", re.IGNORECASE | re.ASCII)


@dataclass
class InputFile:
    name: str
    data: bytes  # text is UTF-8 with "\n" line ends
    format: str
    notes: list[str]  # how it was read
    ending: str = ""  # of its name, before that of any packing


def is_file(data: Any) -> bool:
    return isinstance(data, str | os.PathLike | io.IOBase) or hasattr(type(data), "read")


def open_source(given: Any, options: ReadOptions) -> InputFile:
    name, data, is_decoded = _read(given)
    data, notes = _unpacked(name, data)
    ending = os.path.splitext(re.sub(r"\.(gz|bz2|xz|zip)$", "", name.lower()))[1][1:]
    has_layout = options.format in LAYOUTS
    kind = (None if has_layout else options.format) or _binary_format(name, data)
    if kind not in ("xlsx", "parquet", "npy"):
        declared = _XML_CODE_PAGE.match(data)
        encoding = "utf-8" if is_decoded else options.encoding or (declared[1].decode() if declared else None)
        data = _as_utf8(name, data, encoding, notes)
        if has_layout:
            kind = "json" if re.match(_SIGNATURES["json"], data) else "csv"
        kind = kind or _text_format(name, data, ending)
    return InputFile(name, data, kind, notes, ending)


def _as_utf8(name: str, data: bytes, given: str | None, notes: list[str]) -> bytes:
    """With "\\n" line ends and no byte-order marks, which files that were joined have in the middle too."""
    encoding = given or json.detect_encoding(data)  # one of the Unicode forms
    fix = "Name its encoding, such as --encoding cp1252 (Western Europe) or cp1250 (Central), or save it as UTF-8"
    try:
        data = data.decode(encoding).replace("\ufeff", "").encode()
    except UnicodeDecodeError as error:
        place = f"{name}, line {limits.line_at(data, error.start)}"
        raise InputError(f"{place} is not valid {error.encoding}, or is not text. {fix}.") from error
    except (LookupError, ValueError) as error:
        raise InputError(f"{name} cannot be read as {shown(encoding)}. {fix}.") from error
    if b"\0" in data:
        raise InputError(f"{name}, line {limits.line_at(data, data.index(0))} holds a zero byte: is it text? {fix}.")
    if not encoding.startswith("utf-8"):
        notes.append(encoding)
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n").removesuffix(b"\x1a")


def _read(given: Any) -> tuple[str, bytes, bool]:
    name = "the stream"
    try:
        if not isinstance(given, str | os.PathLike):
            data = given.read()
            return (name, data.encode(), True) if isinstance(data, str) else (name, bytes(data), False)
        if given == "-":
            name = "standard input"
            if sys.stdin is None or sys.stdin.isatty():
                raise OSError("nothing is piped in")
            if not hasattr(sys.stdin, "buffer"):
                return name, sys.stdin.read().encode(), True
            return name, _drain(name, sys.stdin.buffer, limits.DATA_BYTES), False
        path = os.fsdecode(given)
        name = path if path.isprintable() and path else shown(path)
        if re.match(r"\w\w+://", path):
            raise OSError("it is an address, so download it first")
        with open(os.path.expanduser(path), "rb") as file:
            limits.check_size(name, os.fstat(file.fileno()).st_size, limits.DATA_BYTES)
            return name, _drain(name, file, limits.DATA_BYTES), False
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or cause(error)
        raise InputError(f"Cannot read {name}: {reason}. Give the path of a file that you may read.") from error


def _drain(name: str, stream: Any, packed_size: int) -> bytes:
    whole = io.BytesIO()
    while block := stream.read(4 * limits.MIB):
        whole.write(block)
        limits.check_size(name, whole.tell(), packed_size)
    return whole.getvalue()


def _unpacked(name: str, data: bytes) -> tuple[bytes, list[str]]:
    damage = OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile
    with refusing(f"{name} is damaged or cut short", "Get a fresh copy", *damage):
        for packing, (signature, opener) in _PACKINGS.items():
            if re.match(signature, data):
                with opener(io.BytesIO(data)) as stream:
                    return _drain(name, stream, len(data)), [packing]
        return _unzipped(name, data) if data.startswith(b"PK\x03\x04") else (data, [])


def _unzipped(name: str, data: bytes) -> tuple[bytes, list[str]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.namelist() if not member.endswith("/") and "__MACOSX" not in member]
        if "[Content_Types].xml" in members:
            return data, []
        if len(members) != 1:
            raise InputError(f"{name} is an archive of {listed(members, 5)}. Unpack it, or save the table as CSV.")
        with archive.open(members[0]) as stream:
            return _drain(name, stream, len(data)), ["zip"]


def _binary_format(name: str, data: bytes) -> str | None:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or password-protected Excel file. Save it as plain xlsx or CSV.")
    if data[257:263] in (b"ustar\0", b"ustar "):
        raise InputError(f"{name} is a tar archive. Unpack it and give the file of links.")
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:_HEAD_BYTES]):
        return "parquet"
    if data.startswith(b"\x93NUMPY"):
        return "npy"
    return "xlsx" if data.startswith(b"PK\x03\x04") else None


def _text_format(name: str, text: bytes, ending: str) -> str:
    head = text[:_HEAD_BYTES]
    for kind, signature in _SIGNATURES.items():
        if re.search(signature, head):
            return kind
    if ending in _FOREIGN_ENDINGS or re.match(rb"(?i)\s*(<\?xml|<!doctype|<html|(strict )?(di)?graph\b.*\{)", head):
        raise InputError(
            f"{name} is in a format that cannot be read. Save it as CSV or GraphML, or name its kind with --format."
        )
    return ending if ending in _ENDINGS else "csv"
