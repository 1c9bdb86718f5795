"""From rows of cells to a table: its titles, its header and its columns."""

from __future__ import annotations

import re
from collections import Counter
from itertools import pairwise, zip_longest

from ...errors import InputError
from ...runtime.reporting import note
from ..columns.headings import role_of, roles_of
from ..columns.labels import are_labels, is_plainly_bits
from ..document import Column, Row, Table
from ..limits import MAX_TITLE_ROWS, quoted
from ..normalising import is_state_length
from ..source import Source
from ..text.cells import is_number
from .titles import (
    header_for,
    heads_many_states,
    is_header,
    is_mistyped_amplitude,
    is_word,
    numbers_the_columns,
    start_of_data,
)

Titles = list[tuple[int | None, str]]
_UNIT = re.compile(r"-|[(\[].*[)\]]|a\.u\.|deg|rad")
_TOTAL = re.compile(r"(?:(?i:(?:grand )?totals?|sum|summe|gesamt)|Mean|Average|AVERAGE|Avg|Std):?")


def table_of(rows: list[Row], source: Source, remark: list[str] | None) -> tuple[Table, Titles]:
    """`remark` holds the cells of a comment above the rows, which may be their header."""
    rows = [r for r in rows if any(c and (len(c) < 3 or c.strip("-=:_+ ")) for c in r.cells)]
    while len(rows) > 2 and _TOTAL.fullmatch(next(filter(None, rows[-1].cells))):
        line, cells = rows.pop()
        note(f"Left out {source.at(line)}, the row {quoted(next(filter(None, cells)))}.")
    if not rows:
        raise InputError(f"{source} holds no {'states' if source.each else 'amplitudes'}.")
    rows = _without_units(rows)
    if source.each:
        return _table_of_states(rows, source, remark)
    if numbers_the_columns(rows) and not source.is_one_run:
        note(f"Took the first row of {source} for a header, as pandas numbers its columns.")
        rows = rows[1:]
    if _runs_across(rows, source):
        columns = zip_longest(*(row.cells for row in rows), fillvalue="")
        line = rows[0].line if len(rows) == 1 else None
        rows = [Row(line, list(cells)) for cells in columns if any(cells)]
    header, data, titles = header_and_data(rows, source, remark)
    header, data = _without_empty_columns(header, data)
    if source.is_one_run:
        header, data = (
            None,
            [Row(row.line, [cell]) for row in data for cell in row.cells[: row.width]],
        )
    return Table(header, _columns_of(_of_one_width(data, header, source), source)), titles


def _without_units(rows: list[Row]) -> list[Row]:
    """A row of units under the header is dropped, but for those of angles, which join it."""
    for place, (above, row) in enumerate(pairwise(rows[:MAX_TITLE_ROWS]), 1):
        if any("." in cell and is_number(cell) for cell in above.cells):
            break
        are_words = len(row.cells) == len(above.cells) > 1 and not re.search(
            "[0-9]", "".join(row.cells)
        )
        if are_words and any(map(_UNIT.fullmatch, row.cells)) and not is_number(above.cells[-1]):
            cells = [
                f"{heading} {unit}" if re.search("(?i)deg|°|pi|π", unit) else heading
                for heading, unit in zip(above.cells, row.cells, strict=True)
            ]
            return [*rows[: place - 1], Row(above.line, cells), *rows[place + 1 :]]
    return rows


def _columns_of(rows: list[Row], source: Source) -> list[Column]:
    lines = [row.line for row in rows]
    return [Column(cells, source, lines) for cells in zip(*(r.cells for r in rows), strict=True)]


def _check_numbers(row: Row, source: Source) -> None:
    """Name the first cell of a row that holds something other than a number."""
    cells = [cell for cell in row.cells if cell]
    _ = Column(cells, source, [row.line] * len(cells)).entries


def header_and_data(
    rows: list[Row], source: Source, remark: list[str] | None
) -> tuple[list[str] | None, list[Row], Titles]:
    """The headings if there are any, the rows of numbers, and the lines that are only titles."""
    start = start_of_data(rows)
    title, data = (rows[start - 1] if start else None), rows[start:]
    if title and data and is_mistyped_amplitude(title, data):
        _check_numbers(title, source)
    # Where files were joined, the header comes again.
    data = [row for row in data if not title or row.cells != title.cells]
    if not data:
        raise InputError(f"{source} holds no amplitudes.")
    header = header_for(title.cells, data) if title else None
    is_known = bool(header and (is_header(header) or are_labels(header[not header[0] :])))
    if (
        remark
        and not is_known
        and (is_header(remark) or (not title and len(remark) > 1 and are_labels(remark)))
    ):
        header = header_for(remark, data) or header
    return header, data, [(row.line, " ".join(row.cells)) for row in rows[: start - is_known]]


def _runs_across(rows: list[Row], source: Source) -> bool:
    """Whether each row holds one quantity: as the user says, after its name, or under bits."""
    if not 1 <= len(rows) <= 4 or rows[0].width < 3:
        return False
    if 1 < len(source.columns) == len(rows) != len(rows[0].cells):
        return not is_header(rows[0].cells)
    if all(role_of(row.cells[0]) and row.width > 1 and is_number(row.cells[1]) for row in rows):
        # The amplitudes i and 0.5im have the words of a heading too.
        return all(row.cells[0].lower() == "im" or not is_number(row.cells[0]) for row in rows)
    first = rows[0].cells[: rows[0].width]
    return len(rows) in (2, 3) and any(map(is_plainly_bits, first)) and are_labels(first)


def _without_empty_columns(
    header: list[str] | None, data: list[Row]
) -> tuple[list[str] | None, list[Row]]:
    width = max(len(row.cells) for row in data)
    # A column that is empty under the heading "im" has lost its numbers.
    roles = roles_of(header or [])
    parts = ("re", "im") if {"re", "im"} & set(roles) else ("abs", "phase", "degrees")
    needed = [place for place, role in enumerate(roles) if role in parts]
    kept = [
        place
        for place in range(max(width, len(header or ())))
        if any(row.cells[place : place + 1] not in ([], [""]) for row in data) or place in needed
    ]
    if len(data) == 1:  # and a gap in a single row is a missing amplitude
        kept = list(range(kept[0], kept[-1] + 1))
    if header:
        header = [header[place] for place in kept if place < len(header)]
    if kept != list(range(width)):
        data = [Row(line, [cells[p] for p in kept if p < len(cells)]) for line, cells in data]
    return header, data


def _of_one_width(data: list[Row], header: list[str] | None, source: Source) -> list[Row]:
    """The rows, of which only those may be short that lack remarks at their end."""
    widths = [len(row.cells) for row in data]
    usual = len(header) if header else Counter(widths).most_common(1)[0][0]
    for row in data:
        absent = (header or [])[len(row.cells) :]
        if row.width <= usual and len(row.cells) >= usual:
            continue
        if absent and all(role_of(heading) in ("skip", None) for heading in absent):
            continue
        if not header:
            _check_numbers(row, source)
        count = f"{len(row.cells)} cell{'s' * (len(row.cells) > 1)}"
        flat = "; for amplitudes that run on over the lines, use --read-as flat"
        raise InputError(
            f"{source.at(row.line)}: {quoted(' '.join(row.cells))} has {count}, but "
            f"{'the header has' if header else 'other rows have'} {usual}"
            f"{flat if not header and is_state_length(sum(widths)) else ''}."
        )
    return [Row(line, (cells + [""] * usual)[:usual]) for line, cells in data]


def _table_of_states(
    rows: list[Row], source: Source, remark: list[str] | None
) -> tuple[Table, Titles]:
    """A row that is too long or too short spoils only its own state."""
    widths = Counter(row.width for row in rows)
    width = max(widths, key=lambda width: (widths[width], width))
    titles: Titles = []
    for row in rows[: min(len(rows) - 1, MAX_TITLE_ROWS)]:
        if row.width >= width - (width > 2) or not is_word(row.cells[0]):
            break
        titles.append((row.line, " ".join(row.cells)))
    lines = [row.cells[: row.width] for row in rows[len(titles) :]]
    if remark and len(remark) == width > 1 and not heads_many_states(lines[0], lines[1:]):
        lines = lines if any("." in c and is_number(c) for c in remark) else [remark, *lines]
    lines = _turned(lines, source) if source.each == "column" else lines
    header = lines[0] if heads_many_states(lines[0], lines[1:]) else None
    if header == ["0", "1"]:
        note(f"Took 0 and 1 at the start of {source} for headings, as pandas writes them.")
    if not (data := [cells for cells in lines[header is not None :] if cells != header]):
        raise InputError(f"{source} holds no states.")
    width = max(Counter(map(len, data)).most_common(1)[0][0], len(header or ()))
    if header and len(header) + 1 < width:
        raise source.fault(f"has {len(header)} headings, but {width} cells in most rows")
    if header and len(header) < width:  # R leaves the names of the rows without a heading
        header = ["", *header]
    faults = {
        place: f"it has {len(cells)} cells, but the others have {width}"
        for place, cells in enumerate(data)
        if len(cells) > width
    }
    columns = _columns_of([Row(None, (cells + [""] * width)[:width]) for cells in data], source)
    return Table(header, columns, faults), titles


def _turned(lines: list[list[str]], source: Source) -> list[list[str]]:
    """Rows for columns. Labels down the side become the header, and the header a parameter."""
    corner = lines[0][0]
    side = [cells[0] for cells in lines[1:]]
    has_labels = not corner or role_of(corner) in ("bits", "index")
    has_labels |= is_word(corner) and Column(side, source).is_plainly_bits
    has_headings = has_labels or heads_many_states(lines[0], lines[1:])
    turned = [list(cells) for cells in zip_longest(*lines, fillvalue="")]
    if not has_headings:
        return turned
    if {"re", "im", "abs", "phase"} & set(map(role_of, lines[0])):
        raise source.fault(
            "has columns of real and imaginary parts or phases, but --each-column takes a whole "
            "state from each column; write complex numbers, or a state in each row"
        )
    if has_labels:
        turned[0][0] = "column"
    elif not heads_many_states(turned[0], turned[1:]):
        turned.insert(0, ["column", *(f"a{place}" for place in range(len(lines) - 1))])
        note(f"Took the first row of {source} for the names of its columns.")
    return turned
