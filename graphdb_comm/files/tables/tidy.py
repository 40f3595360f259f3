"""Rewriting the text of an edge list so that it is a plain table. Every line keeps its number."""

from __future__ import annotations

import re
from collections import Counter

from graphdb_comm.files.options import ReadOptions
from graphdb_comm.files.tables.header import header_position, names_columns
from graphdb_comm.files.tables.sample import (
    COMMENT,
    NUMERIC,
    cells_of,
    commonest,
    head_lines,
    is_marked,
    offset_of,
    rows_of,
)
from graphdb_comm.files.tables.vocabulary import Vocabulary, names_cost, word_of
from graphdb_comm.runtime.wording import counted

_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|[A-Z/0]+!)")


def has_dictionaries(text: bytes) -> bool:
    """Whether lines look like `a b {'weight': 2}`, as networkx writes them."""
    return bool(re.search(rb"(?m)^\S+ \S+ \{('.*)?\}$", text[:4096]))


def dictionary_entry(name: str) -> str:
    """A pattern whose group is the entry's value."""
    return f"'{re.escape(name)}': " + r"(?:np\.\w+\()?([^,})]*)"


def without_dictionaries(text: bytes, weight_name: str) -> bytes:
    weight = re.compile(dictionary_entry(weight_name).encode())

    def plain(line: bytes) -> bytes:
        ends, _, attributes = line.partition(b" {")
        found = weight.search(attributes)
        return ends + b" " + found[1] if found else ends

    return b"\n".join(map(plain, text.split(b"\n")))


def without_brackets(text: bytes) -> bytes:
    """Turn printed tuples such as `(1, 2)` into rows."""
    bracketed = re.compile(rb"(?m)^[(\[]([^()\[\]\n,]+,[^()\[\]\n]+)[)\]],?$")
    return bracketed.sub(rb"\1", text) if bracketed.match(text) else text


def single_spaced(text: bytes) -> bytes:
    """One space between cells, and no comment after them."""
    text = text.replace(b"\t", b" ")
    if b'"' in text:
        return b"\n".join(line.strip() for line in text.split(b"\n"))
    if b" # " in text:
        text = re.sub(rb" # [^\n]*", b"", text)
    while b"  " in text:
        text = text.replace(b"  ", b" ")
    text = text.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")
    if re.search(rb"\d[-/.]\d+ \d+:\d\d", text[:4096]):  # a date and its time of day are one cell
        return re.sub(rb"(?<![^ \n])(\d+[-/.]\d+[-/.]\d+ \d+:\d\d\S*(?: [AP]M)?)", rb'"\1"', text)
    return text


def tabs_between_numbers(text: bytes) -> bytes:
    """Published lists of numbered nodes have the odd line with a space for a tab."""
    if b" " not in text:
        return text
    return re.sub(rb"(?m)^(\d+\t)?\d+ [-.\d \t]+$", lambda found: b"\t".join(found[0].split()), text)


def _is_heading(line: str, cells: list[str], delimiter: str, options: ReadOptions) -> bool:
    """Of a comment with a cell for each column, which a sentence can have by chance."""
    named = {word_of(name) for name in (options.weight, options.time) if name and not name.isdecimal()}
    if options.header or not named.isdisjoint(map(word_of, cells)) or any(map(names_cost, cells[2:3])):
        return True
    is_prose = delimiter == " " or f"{delimiter} " in line or any(map(NUMERIC.fullmatch, cells))
    return not is_prose and len(cells) > 2


def without_comments(
    text: bytes, delimiter: str, vocabulary: Vocabulary, options: ReadOptions, notes: list[str]
) -> bytes:
    """Blank the comments, but keep a row such as `#python,#java`, and uncover a header such as `# From To`."""
    last_mark = max(text.rfind(b"#"), text.rfind(b"%"))
    if last_mark < 0:
        return text
    lines = head_lines(text)
    plain = [row for row in rows_of([line for line in lines if not is_marked(line[1])], delimiter) if row.filled]
    width = commonest(len(row.cells) for row in plain or rows_of(lines, delimiter))
    header = header_position(plain, vocabulary, options)
    body = plain[int(len(plain) > 1) if header is None else header + 1 :]
    is_numbered = bool(body) and all(NUMERIC.fullmatch(row.cells[0]) for row in body)
    top = len(text[: offset_of(text, plain[header or 0].number)].rstrip()) if plain else 0
    counts: Counter[str] = Counter()

    def kept(found: re.Match[bytes]) -> bytes:
        line = found[0].decode().lstrip(" ")
        is_above = found.start() < top
        cells = cells_of(line, delimiter)
        fits = len(cells) == width or (delimiter != " " and len(cells) > 1)
        is_doubtful = not (is_numbered or COMMENT.match(line) or (is_above and header is not None))
        is_row = fits and (is_doubtful or _SPREADSHEET_ERROR.match(line))
        if is_above and found.end() >= top and header is None and options.header is not False:
            bare = line.lstrip("#%").lstrip(" ")
            cells = cells_of(bare, delimiter)
            has_no_rival = not is_row and any(map(NUMERIC.fullmatch, plain[0].cells))
            if len(cells) == width and (
                names_columns(cells, vocabulary, options)
                or (has_no_rival and _is_heading(bare, cells, delimiter, options))
            ):
                return bare.encode()
        counts["row" if is_row else "comment"] += 1
        return found[0] if is_row else b""

    # Most files have comments only at the top, so the rest need not be searched.
    end = text.find(b"\n", last_mark) + 1 or len(text)
    text = re.sub(rb"(?m)^ *[#%].*", kept, text[:end]) + memoryview(text)[end:]
    if counts["comment"]:
        notes.append(f"{counted(counts['comment'], 'comment')} skipped")
    if counts["row"]:
        notes.append(f"{counted(counts['row'], 'row')} starting with # or % kept (a comment has a space after it)")
    return text
