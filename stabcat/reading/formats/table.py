"""CSV and any other text that has its numbers in rows and columns."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from ...errors import InputError
from ..columns.headings import names_both_parts, role_of
from ..document import Document, variable_of
from ..limits import MAX_TEXT_QUBITS, MAX_TITLE_ROWS, quoted
from ..source import Source
from ..tables.delimiters import LINE_BREAK, SPACES, split, split_lines
from ..tables.grid import table_of
from ..tables.long_tables import long_table
from ..text.decoding import comments_in, original_of, without_remarks
from ..text.opening import filled_lines, opening_of

# MATLAB's display breaks long rows into blocks, and may take out a factor, which is only a norm.
_BLOCK_HEADING = re.compile(r"^ *Columns? [0-9]+(?: (?:through|and) [0-9]+)?:? *$", re.MULTILINE)
_COMMON_FACTOR = re.compile(r"^ *1\.0+e[+-][0-9]+ +\* *$", re.MULTILINE)
_MOST_MATRIX_LINES = 4096
_SAYS_INTERLEAVED = re.compile(
    r"(?i)interleaved|alternating re|\bre\S{0,9},? im\S{0,9},? re\S{0,9},? im"
)
_QUOTED_OVER_LINES = re.compile(r'(?<![^,;\t\n])"(?:[^"]|""){0,2000}+"(?![^,;\t\n])')
_IMAGINARY = re.compile("(?i)im")
_NAMES_A_PART = re.compile(r"(?m)^[^\w\n]*+[^\W\d][^0-9\n]{1,60}$")


def read(text: str, source: Source) -> Document:
    original, text = _with_cells_on_one_line(original_of(text)), _with_cells_on_one_line(text)
    remarks = comments_in(text)
    if parts := _parts_of(text, source):
        return Document(parts, remarks)
    bare = without_remarks(text)
    opening = None if source.each else opening_of(bare)
    bare = _without_matlab_layout(opening.above + opening.rest if opening else bare)
    first = next(filled_lines(bare), None)
    if first is None:
        raise InputError(f"{source} holds no amplitudes.")
    said = None if source.words else _SAYS_INTERLEAVED.search(text, 0, 2000)
    if said and re.search(r"\n *[-+0-9.eE]+\s*\Z", bare[-200:]):  # in a single column
        raise source.ambiguous(["interleaved", "amplitude"], f", as it says {quoted(said[0])}")
    for_each = 1 + source.says("interleaved")
    if (count := bare.count("\n")) > _MOST_MATRIX_LINES:
        if len(bare) > 1000 * count:
            raise source.fault("has too many rows for a matrix and too many columns for a state")
        if count > min(source.most_rows, 1 << MAX_TEXT_QUBITS):
            numeric = sum(bare.count(f"\n{start}") for start in "-0123456789")
            source.check_written(numeric, for_each, "lines")
    remark = remark_above(text, first[0])
    if not (found := long_table(bare, source, remark)):
        lines = []
        for line in filled_lines(bare):
            lines.append(line)
            if len(lines) % 4096 == 0:
                source.check_written(len(lines), for_each, "lines")
        is_respelt = source.each and not original.isascii()
        originals = dict(filled_lines(without_remarks(original))) if is_respelt else {}
        found = table_of(split_lines(lines, source, originals), source, remark)
    table, titles = found
    source.note_titles(titles)
    name = opening.name if opening else ""
    return Document(variable_of(table), remarks + [title for _, title in titles], name)


def _with_cells_on_one_line(text: str) -> str:
    """Empty lines after such a row keep the numbers of the others."""
    if '"' not in text:
        return text
    text = _QUOTED_OVER_LINES.sub(lambda cell: cell[0].replace("\n", LINE_BREAK), text)
    return re.sub(f"{LINE_BREAK}.*", lambda rest: rest[0] + "\n" * rest[0].count(LINE_BREAK), text)


def _parts_of(text: str, source: Source) -> dict[str, Any] | None:
    """Two blocks of numbers, under lines that call them the real and the imaginary part."""
    last = max(map(text.rfind, "mM"))
    lines = _NAMES_A_PART.finditer(text) if _IMAGINARY.search(text, 0, last + 1) else ()
    marks = [
        (line, roles)
        for line in lines
        if len(roles := {*map(role_of, re.findall(r"\w+", line[0]))} & {"re", "im"}) == 1
    ]
    if len(marks) != 2 or marks[0][1] == marks[1][1]:
        return None
    (first, (name,)), (second, (other,)) = marks
    parts = {}
    for role, start, end in ((name, first.end(), second.start()), (other, second.end(), None)):
        block = "\n" * text.count("\n", 0, start) + text[start:end]
        if not re.search("[0-9]", without_remarks(block)):
            return None
        parts[str(role)] = read(block, replace(source, each="")).tree
    return parts


def _without_matlab_layout(text: str) -> str:
    if "Column" in text and _BLOCK_HEADING.search(text):
        blocks = [block.split("\n") for block in _BLOCK_HEADING.split(text)[1:]]
        rows = zip_longest(*(filter(str.strip, block) for block in blocks), fillvalue="")
        return "\n".join(" ".join(parts) for parts in rows)
    return _COMMON_FACTOR.sub("", text) if "*" in text else text


def remark_above(text: str, first_line: int) -> list[str] | None:
    """The cells of the comment above the numbers that may be their header, as np.savetxt writes it.

    That is the last one, unless another plainly names the columns.
    """
    below = text.split("\n", first_line - 1)[-1]
    above = text[: len(text) - len(below)].rstrip().rsplit("\n", MAX_TITLE_ROWS)
    comments = [line.strip()[:1000] for line in reversed(above)]
    for comment in comments:
        # A unit stays with its heading, and "polar form:" is none.
        cells = _cells_of(re.sub(r" (?=[(\[])", "", comment).rpartition(":")[2])
        if cells and names_both_parts(cells):
            return cells
    return _cells_of(comments[0])


def _cells_of(comment: str) -> list[str] | None:
    words = comment if re.match("#[,;\t]", comment) else comment.lstrip("#%/! ")
    words = re.sub(r"^columns?\s*:", "", words, flags=re.IGNORECASE)
    return split(words, next((d for d in ";\t," if d in words), SPACES)) if words else None
