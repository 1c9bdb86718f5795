"""A table with very many rows, all as a program writes them, cut into columns at once."""

from __future__ import annotations

from itertools import islice

from ..document import Column, Row, Table
from ..source import Source
from ..text.opening import filled_lines
from .delimiters import SPACES, delimiter_of, split
from .grid import Titles, header_and_data

_LONG = 3000  # lines, which is more than any matrix has
_HEAD = 300


def long_table(text: str, source: Source, remark: list[str] | None) -> tuple[Table, Titles] | None:
    """None if the table is short or needs a look at each row."""
    if text.count("\n") < _LONG or source.is_one_run or source.each:
        return None
    head = list(islice(filled_lines(text), _HEAD))
    if len(head) < _HEAD or any(len(line) > 1000 for _, line in head):
        return None
    delimiter = delimiter_of(head, source)
    rows = [Row(number, split(line, delimiter)) for number, line in head]
    header, data, titles = header_and_data(rows, source, remark)
    first, width = data[0].line or 1, len(data[0].cells)
    body = text.split("\n", first - 1)[-1].rstrip()
    count = body.count("\n") + 1
    if count < _LONG or count > source.most_rows or (header and len(header) != width):
        return None
    cells = _cells_of(body, delimiter, width)
    expected = [cell for row in data for cell in row.cells]
    if cells[: len(expected)] != expected or "" in cells:
        return None
    lines = range(first, first + count)
    return Table(header, [Column(cells[k::width], source, lines) for k in range(width)]), titles


def _cells_of(body: str, delimiter: str, width: int) -> list[str]:
    """The cells row by row, or none unless every line is `width` plain numbers."""
    if body.encode(errors="replace").translate(None, f"0123456789.eE+-ij() \n{delimiter}".encode()):
        return []
    if delimiter == SPACES:
        widths = {len(line.split()) for line in body.split("\n")}
        return body.split() if widths == {width} else []
    if {line.count(delimiter) for line in body.split("\n")} != {width - 1}:
        return []
    cells = body.replace("\n", delimiter).split(delimiter)
    return list(map(str.strip, cells)) if " " in body else cells
