"""Counts in a table: a row for each basis and outcome, or a grid of bases against outcomes."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import islice, product
from math import log
from typing import Any

from ...runtime.reporting import note
from ..limits import quoted
from .names import is_basis, is_outcome, role_of, starts_counts
from .tally import Tally

Row = Sequence[str]
_TITLE_ROWS, _SAMPLE_ROWS, _MOST_COLUMNS = 100, 5, 100
_DELIMITERS = "\t;,| "
_USUAL_HEADINGS = ["basis", "outcome", "count"]


def rows_in(text: str, is_told: bool) -> Iterable[Row] | None:
    """The cells of each line, if some delimiter makes a table of counts of them."""
    lines = text.split("\n")
    for delimiter in _DELIMITERS:
        with suppress(csv.Error):
            start = [*islice(_cells(lines, delimiter), _TITLE_ROWS)]
            # With spaces and no headings, "X 0 1" is a line of a Stim circuit.
            if _heading_place(start) is not None or (
                (is_told or delimiter != " ") and _is_bare(start, is_told)
            ):
                return _cells(lines, delimiter)
    return None


def _cells(lines: list[str], delimiter: str) -> Iterable[Row]:
    spaced = (" ".join(line.split()) for line in lines) if delimiter == " " else lines
    for row in csv.reader(spaced, delimiter=delimiter, skipinitialspace=True):
        if any(map(str.isalnum, "".join(row))):  # not blank, and not a rule
            yield [cell.strip().removeprefix("=").strip("'\"") for cell in row]


def is_table_of_counts(rows: list[Row]) -> bool:
    return _heading_place(rows[:_TITLE_ROWS]) is not None


def _heading_place(rows: list[Row]) -> int | None:
    for place, row in enumerate(rows):
        below = rows[place + 1 : place + 1 + _SAMPLE_ROWS]
        has_headings = len(row) < _MOST_COLUMNS and "basis" in map(role_of, row)
        if has_headings and any(starts_counts(row, cells) for cells in below):
            return place
        if below and _is_grid(row, below[0]):
            return place
    return None


def _is_grid(top: Row, below: Row) -> bool:
    labels = [cell for cell in top[1:] if cell]
    return len(labels) > 1 and any(
        all(across(label) and len(label) == len(below[0]) for label in labels)
        and down(below[0])
        and role_of(top[0]) in ("number", corner)
        and all(re.fullmatch(r"[0-9]*(\.0)?", cell) for cell in below[1:])
        for across, down, corner in (
            (is_outcome, is_basis, "basis"),
            (is_basis, is_outcome, "outcome"),
        )
    )


def _is_bare(rows: list[Row], is_told: bool) -> bool:
    """Three columns with no headings, or where counts are expected, a block of numbers."""
    rows = [row for row in rows if not _is_remark(row)]
    if is_told and rows and len(rows[0]) > 1 and re.fullmatch(r"[-+0-9.eE]+", rows[0][0]):
        return True
    return len(rows) > 1 and all(
        len(row) == 3 and is_basis(row[0]) and is_outcome(row[1]) and len(row[0]) == len(row[1])
        for row in rows[:2]
    )


def _is_remark(row: Row) -> bool:
    return row[0].startswith(("#", "%", "//")) and not any(map(is_basis, row[1:2]))


def read_table(table: Iterable[Row], tally: Tally) -> None:
    rows = list(table)
    place = _heading_place(rows[:_TITLE_ROWS])
    titles, rows = rows[: place or 0], rows[place or 0 :]
    headings = None if place is None else rows[0]
    for row in titles + [row for row in rows if _is_remark(row)]:
        tally.pass_over(" ".join(row))
    if titles := [row for row in titles if not _is_remark(row)]:
        note(f"Skipped the title {quoted(' '.join(titles[0]))} of {tally.name}.")
    # Where files were joined, the headings come again.
    rows = [row for row in rows if row != headings and not _is_remark(row)]
    if headings and rows and _is_grid(headings, rows[0]):
        _read_grid(headings, rows, tally)
    elif headings or is_basis(rows[0][0]):
        read_columns(headings or _USUAL_HEADINGS, rows, tally)
    else:
        for basis, row in zip(all_bases(len(rows), tally), rows, strict=True):
            add_in_order(basis, row, tally)


def _read_grid(top: Row, rows: list[Row], tally: Tally) -> None:
    for row in rows:
        if any(row[len(top) :]) or len(row) < len(top):
            raise tally.fault(
                f"has the row {quoted(' '.join(row))}, which does not fit its headings"
            )
        for label, cell in zip(top[1:], row[1:], strict=False):
            basis, outcome = (label, row[0]) if is_basis(top[1]) else (row[0], label)
            if cell:
                tally.add(tally.basis(basis), outcome, cell)


def read_columns(headings: Row, rows: list[Row], tally: Tally) -> None:
    """A table with no column of counts has a row for each shot."""
    places = _places(headings, rows, tally)
    counted = next((role for role in ("count", "frequency", "shots") if role in places), None)
    needed, totals, seen, bases = max(places.values()) + 1, [], set(), {}
    for row in rows:
        if len(row) < needed:
            raise tally.fault(f"has the row {quoted(' '.join(row))}, which lacks a cell")
        count = row[places[counted]] if counted else 1
        if counted and re.fullmatch("(?i)(grand )?(total|sum):?", next(filter(None, row))):
            totals.append(count)
            continue
        if (written := row[places["basis"]]) not in bases:
            bases[written] = tally.basis(written)
        basis, outcome = bases[written], row[places["outcome"]]
        tally.add(basis, outcome, count)
        seen.add((basis, outcome))
        if "shots" in places and counted != "shots":
            tally.declare_shots(basis, row[places["shots"]])
    if not counted:
        note(f"Took each row of {tally.name} for one shot, as it has no column of counts.")
    for total in totals:
        tally.declare_shots("", total)
    if counted and (repeats := len(rows) - len(totals) - len(seen)):
        note(f"Added up {repeats} rows of {tally.name} that repeat a basis and an outcome.")


def _places(headings: Row, rows: list[Row], tally: Tally) -> dict[str, int]:
    """The column for each role. Any other column must be known to be harmless."""
    places: dict[str, int] = {}
    for place in range(max(map(len, [headings, *rows]))):
        heading = headings[place] if place < len(headings) else ""
        role, cells = role_of(heading), [row[place] for row in rows if any(row[place : place + 1])]
        if role in ("basis", "outcome", "count", "frequency", "shots") and role not in places:
            places[role] = place
        elif role == "notes":
            tally.pass_over(" ".join(set(cells)))
        elif role == "qubits" and heading.lower() != "n" and len(set(cells)) == 1:
            tally.qubits = tally.number(cells[0])
        elif cells and not (role == "number" and place < len(headings) and _number_rows(cells)):
            raise tally.not_understood("column", heading or f"number {place + 1}")
    return places


def _number_rows(cells: list[str]) -> bool:
    return all(map(str.isdigit, cells)) and len(set(cells)) == len(cells)


def all_bases(count: int, tally: Tally) -> list[str]:
    """The bases of rows that have no labels: XX..X to ZZ..Z."""
    n = round(log(max(count, 1), 3))
    if count == 1:
        raise tally.one_basis()
    if 3**n != count:
        raise tally.fault(
            f"has {count} rows, but counts with no labels need one for each of the 3^n bases; "
            "otherwise map each basis to its counts"
        )
    return ["".join(letters) for letters in product("XYZ", repeat=n)]


def add_in_order(basis: str, counts: Sequence[Any], tally: Tally) -> None:
    """The counts of the outcomes 00..0 to 11..1."""
    if len(counts) != 1 << len(basis):
        raise tally.fault(
            f"has {len(counts)} counts for the basis {quoted(basis)}, "
            f"which has 2^{len(basis)} outcomes"
        )
    for index, count in enumerate(counts):
        tally.add(basis, f"{index:0{len(basis)}b}", count)
