"""JSON, sentences and tables. A narrow terminal changes the layout and never the content."""

from __future__ import annotations

import json
import math
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from rich.cells import cell_len

_GAP = "  "
_NUMBERS = {int, float, Decimal}
_ROWS_AT_ONCE = 2000


def printable(text: str) -> str:
    r"""Spell out control characters, which could otherwise steer a terminal or break a line.

    >>> print(printable("a\nb"))
    a\nb
    """
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def cell_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else printable(str(value))


def _length(text: str) -> int:
    """In a terminal's cells."""
    return len(text) if text.isascii() else cell_len(text)


def on_terminal() -> bool:
    return sys.stdout is not None and sys.stdout.isatty()


def _width() -> float:
    """Lines in a pipe or a file have no limit, unless COLUMNS sets one."""
    if on_terminal() or os.environ.get("COLUMNS"):
        return shutil.get_terminal_size().columns
    return math.inf


def _bold(text: str) -> str:
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb" or not on_terminal()
    return text if plain else f"\x1b[1m{text}\x1b[0m"


def _wrapped(text: str, width: float) -> list[str]:
    """Break at spaces alone, so that numbers and Pauli strings stay whole."""
    if _length(text) <= width:
        return [text]
    return textwrap.wrap(text, max(1, int(width)), break_long_words=False, break_on_hyphens=False)


def print_json(value: Any) -> None:
    print(json.dumps(value), flush=True)


def print_json_list(items: Iterable[Any]) -> None:
    """One JSON list, written an item a line as the items arrive."""
    opening = "["
    for item in items:
        print(opening, json.dumps(item), sep="", end="")
        opening = ",\n "
    print("[]" if opening == "[" else "]")


def print_sentence(sentence: str, *, bold: bool = False) -> None:
    for line in _wrapped(printable(sentence), _width()):
        print(_bold(line) if bold else line)


def print_facts(facts: Iterable[tuple[str, Any]]) -> None:
    """Names on the left and values on the right."""
    facts = list(facts)
    indent = max(len(name) for name, _ in facts) + len(_GAP)
    for name, value in facts:
        lines = _wrapped(cell_text(value), _width() - indent)
        for left, right in zip_longest([name], lines, fillvalue=""):
            print(f"{left:{indent}}{right}".rstrip())


class _Column(NamedTuple):
    """`cells` starts with the heading."""

    cells: list[str]
    numeric: bool
    width: int

    @property
    def longest_word(self) -> int:
        return max((_length(word) for cell in self.cells for word in cell.split()), default=0)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """A table that is too wide wraps its widest column, or else continues in another below."""
    first, *others = _columns(headings, rows)
    while True:
        shown = len(others)
        if _line_length(_widths([first, *others])) > _width():
            widths = [column.width for column in (first, *others)]
            while shown > 1 and _line_length(widths[: shown + 1]) > _width():
                shown -= 1
        _print_columns([first, *others[:shown]])
        others = others[shown:]
        if not others:
            return
        print()


def print_stream(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """A table of any length, in constant memory. Its first rows settle the column widths."""
    remaining = iter(rows)
    first_rows = list(islice(remaining, _ROWS_AT_ONCE))
    columns = _columns(headings, first_rows)
    widths = [column.width for column in columns]
    print_table(headings, first_rows)
    if _line_length(widths) <= _width():
        for row in remaining:
            print(_line(map(cell_text, row), widths, columns))
    while page := list(islice(remaining, _ROWS_AT_ONCE)):
        print()
        print_table(headings, page)


def _columns(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> list[_Column]:
    columns = []
    for cells in zip(headings, *rows, strict=True):
        texts, numeric = [*map(cell_text, cells)], not _NUMBERS.isdisjoint(map(type, cells))
        columns.append(_Column(texts, numeric, max(map(_length, texts))))
    return columns


def _line_length(widths: list[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _widths(columns: list[_Column]) -> list[int]:
    widths = [column.width for column in columns]
    excess = _line_length(widths) - _width()
    if excess > 0:
        widest = widths.index(max(widths))
        # Less than a third of its width would make a column taller than it is readable.
        least = max(columns[widest].longest_word, min(widths[widest] // 3, 20))
        widths[widest] = max(least, widths[widest] - int(excess))
    return widths


def _print_columns(columns: list[_Column]) -> None:
    widths = _widths(columns)
    for place, row in enumerate(zip(*(column.cells for column in columns), strict=True)):
        for pieces in zip_longest(*map(_wrapped, row, widths), fillvalue=""):
            line = _line(pieces, widths, columns)
            print(line if place else _bold(line))


def _line(texts: Iterable[str], widths: list[int], columns: list[_Column]) -> str:
    padded = []
    for text, width, column in zip(texts, widths, columns, strict=True):
        padding = " " * (width - _length(text))
        padded.append(padding + text if column.numeric else text + padding)
    return _GAP.join(padded).rstrip()
