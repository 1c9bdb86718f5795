"""Excel workbooks, with the values of formulas that no spreadsheet has computed yet."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import partial
from io import BytesIO
from itertools import islice
from typing import Any

from ..document import Document, Row, Table, Variable, cell_text
from ..limits import MAX_NESTING, MAX_TITLE_ROWS
from ..source import Source
from ..tables.delimiters import with_decimal_points
from ..tables.grid import table_of
from ..text.arithmetic import FormulaError
from ..text.cells import cell_value, is_number
from ..text.decoding import Text, remembering
from ..text.spreadsheet import formula_value
from ..unpacking import damage_reported, opened_zip

Sheet = dict[int, list[str]]  # the cells of each line that has any
_WORKBOOK = "xl/workbook.xml"
_GIVES_TEXT = re.compile(r"(?i)=\s*(?:COMPLEX|IM(?!REAL|ABS|AGINARY|ARGUMENT)\w+)\(")
_LAST_LINE = 1 << 20  # of any spreadsheet
_MOST_LOOKUPS = 1_000_000


def read(data: bytes, source: Source) -> Document | None:
    """Each sheet with numbers is a variable, and the rows of the others are remarks."""
    archive = opened_zip(data, source)
    if _WORKBOOK not in archive.namelist():
        return None
    with damage_reported(source, ".xlsx"):
        sheets = _sheets_of(data, source, with_formulas=True)
        formulas = [
            (title, line, place)
            for title, sheet in sheets.items()
            for line, cells in sheet.items()
            for place, cell in enumerate(cells)
            if cell.startswith("=")
        ]
        saved = _sheets_of(data, source, with_formulas=False) if formulas else {}
        is_fresh = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(_WORKBOOK))
    for title, line, place in formulas:
        value = [*saved[title].get(line, [])[place : place + 1], ""][0]
        # Until a spreadsheet has opened what a script wrote, its formulas hold nothing or zero.
        if value and not (is_fresh and value == "0"):
            sheets[title][line][place] = value
    calculator = _Calculator(sheets)
    for cell in formulas:
        with suppress(FormulaError, RecursionError):  # it is named if it is among the amplitudes
            calculator.text_of(*cell)
    filled = {title: _rows_of(sheet) for title, sheet in sheets.items() if sheet}
    remarks: list[str] = []

    def load(rows: list[Row]) -> Table:
        table, titles = table_of(with_decimal_points(rows), source, None)
        source.note_titles(titles)
        for column in table.columns:  # a saved value does not show whether it was rounded
            column.is_rounded = True
        return table._replace(titles=[title for _, title in titles])

    tree = {}
    for title, rows in filled.items():
        is_likely = sum(map(_has_digits, rows)) > (len(rows[0].cells) < 2)
        is_settings = (
            re.search("(?i)meta|param|info|setting|about|readme|notes", title) and len(filled) > 1
        )
        if is_settings or not is_likely:
            remarks += [": ".join(filter(None, row.cells)) for row in rows[:MAX_TITLE_ROWS]] * (
                len(filled) > 1
            )
        tree[title] = Variable((2, 2) if is_likely and not is_settings else (), partial(load, rows))
    return Document(tree, remarks)  # type: ignore[arg-type]


class _Calculator:
    """Puts the value of each formula in its place."""

    def __init__(self, sheets: dict[str, Sheet]) -> None:
        self.sheets = sheets
        self.ranges: dict[tuple[str, str, bool], list[complex]] = {}
        self.started: set[tuple[str, int, int]] = set()
        self.lookups = self.depth = 0

    def text_of(self, title: str, line: int, place: int) -> str:
        cells = self.sheets[title].get(line, [])
        text = cells[place] if place < len(cells) else ""
        if not text.startswith("=") or re.fullmatch(r'="[^"]*"', text):
            return text
        if (title, line, place) in self.started or self.depth > MAX_NESTING:
            raise FormulaError("a formula needs itself, or one that has no value")
        self.started.add((title, line, place))
        self.depth += 1
        try:
            value = cell_text(formula_value(text[1:], partial(self.numbers_in, title)))
            cells[place] = remembering(value) if _GIVES_TEXT.match(text) else value
        finally:
            self.depth -= 1
        return cells[place]

    def numbers_in(self, title: str, reference: str, takes_text: bool) -> list[complex]:
        from openpyxl.utils import range_boundaries

        named, _, span = reference.replace("$", "").rpartition("!")
        title = named.strip("'") or title
        if title not in self.sheets:
            raise FormulaError("a formula names a sheet that is not there")
        if (title, span, takes_text) not in self.ranges:
            left, top, right, bottom = range_boundaries(span)
            self.lookups += abs((right - left + 1) * (bottom - top + 1))
            if self.lookups > _MOST_LOOKUPS or left > right or top > bottom:
                raise FormulaError("a range is too large, or backwards")
            lines, places = range(top, bottom + 1), range(left - 1, right)
            texts = [self.text_of(title, line, place) for line in lines for place in places]
            are_words = ":" in span  # in a range, and a fault in a single cell
            kept = [
                t for t in texts if t and (takes_text or not isinstance(t, Text) or t[0] == "#")
            ]
            kept = [t for t in kept if not are_words or t[0] == "#" or is_number(t)]
            self.ranges[title, span, takes_text] = list(map(cell_value, kept))
        return self.ranges[title, span, takes_text]


def _sheets_of(data: bytes, source: Source, with_formulas: bool) -> dict[str, Sheet]:
    import openpyxl

    book = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=not with_formulas)
    return {sheet.title: _cells_of(sheet, source) for sheet in book.worksheets}


def _cells_of(sheet: Any, source: Source) -> Sheet:
    sheet.reset_dimensions()  # the stated size is often wrong
    lines, side = {}, 2 * source.most_rows + MAX_TITLE_ROWS
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if values and any(cells := [_cell(value) for value in islice(values, side + 1)]):
            lines[line] = cells
            if len(lines) > side or any(cells[side:]):
                raise source.too_many_numbers(f"more than {side} rows or columns of")
        if line > _LAST_LINE:
            raise ValueError(f"it has more than {_LAST_LINE} rows")
    return lines


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return cell_text(complex(value))
    if hasattr(value, "ref"):  # a formula that fills a range, which only a spreadsheet computes
        return "=ARRAYFORMULA()"
    return remembering(value.strip()) if isinstance(value, str) else cell_text(value)


def _rows_of(sheet: Sheet) -> list[Row]:
    width = max(map(len, sheet.values()))
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in sheet.items()]


def _has_digits(row: Row) -> bool:
    return any(cell.lstrip("+-(")[:1].isdigit() or cell.startswith("=") for cell in row.cells)
