"""A grid of cells: whether it is a row of amplitudes, a matrix, or columns with a meaning each."""

from __future__ import annotations

from itertools import zip_longest

import numpy as np

from ...errors import InputError
from ...runtime.reporting import note
from ..arrays import read_array, read_two_by_two
from ..columns.doubts import check_no_outcomes
from ..columns.headings import role_of, roles_of
from ..columns.labels import are_labels, is_plainly_bits
from ..columns.roles import read_columns
from ..limits import quoted
from ..matrices import is_plainly_density, may_be_density
from ..normalising import is_state_length
from ..source import Source
from ..text.cells import is_number
from .rows import Row, check_numbers, columns_of, value_at
from .titles import header_for, is_header, is_mistyped_amplitude, numbers_the_columns, start_of_data


def read_table(rows: list[Row], source: Source, remark: list[str] | None = None) -> np.ndarray:
    """The amplitudes in a table. `remark` holds the cells of a comment that may be its header."""
    rows = [row for row in rows if not _is_blank_or_rule(row)]
    if numbers_the_columns(rows) and not source.is_one_run:
        note(f"Took the first row of {source} for a header, as pandas numbers its columns.")
        rows = rows[1:]
    if _runs_across(rows, source):
        columns = zip_longest(*(row.cells for row in rows), fillvalue="")
        line = rows[0].line if len(rows) == 1 else None
        rows = [Row(line, list(cells)) for cells in columns if any(cells)]
    header, data, titles = header_and_data(rows, source, remark)
    source.note_titles(titles)
    header, data = _without_empty_columns(header, data)

    if source.is_one_run or (len(data) == 1 and not _is_one_amplitude(header, data[0], source)):
        cells = [(row, place) for row in data for place in range(row.width)]
        if len(cells) > source.most_amplitudes << source.says("interleaved") and not source.columns:
            source.check_length(len(cells))
        check_no_outcomes([row.cells[place] for row, place in cells], source)
        run = read_array(np.array([value_at(*cell, source) for cell in cells]), source)
        return with_note_on_order(run, header, source)
    data = _of_one_width(data, header, source)
    if len(data) > source.most_rows:
        source.check_length(len(data))
    vector = None if source.columns or source.names else _read_matrix(header, data, source)
    if vector is None:
        vector = read_columns(columns_of(data, source), header, source)
    return with_note_on_order(vector, header, source) if len(data[0].cells) == 1 else vector


def header_and_data(
    rows: list[Row], source: Source, remark: list[str] | None
) -> tuple[list[str] | None, list[Row], list[tuple[int | None, str]]]:
    """The headings if there are any, the rows of numbers, and the lines that are only titles."""
    start = start_of_data(rows)
    title, data = (rows[start - 1] if start else None), rows[start:]
    if title and data and is_mistyped_amplitude(title, data):
        check_numbers(title, source)
    # Where files were joined, the header comes again.
    data = [row for row in data if not title or row.cells != title.cells]
    if not data:
        raise InputError(f"{source} holds no amplitudes.")
    header = header_for(title.cells, data) if title else None
    is_known = bool(header and is_header(header))
    if remark and is_header(remark) and not is_known:
        header = header_for(remark, data) or header
    titles = [(row.line, " ".join(row.cells)) for row in rows[: start - is_known]]
    return header, data, titles


def with_note_on_order(vector: np.ndarray, header: list[str] | None, source: Source) -> np.ndarray:
    """Nothing in a bare run of real numbers shows whether every other one is an imaginary part."""
    is_bare = not (source.words or source.is_typed or (header and is_header(header)))
    if is_bare and is_state_length(len(vector) // 2) and not vector.imag.any():
        source.note_reading("amplitude", "interleaved")
    return vector


def _is_blank_or_rule(row: Row) -> bool:
    return not any(cell and (len(cell) < 3 or cell.strip("-=:_+ ")) for cell in row.cells)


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


def _is_one_amplitude(header: list[str] | None, row: Row, source: Source) -> bool:
    """Whether a table's only row is one labelled amplitude, and not the whole state."""
    named = header is not None and len(header) > 1 and is_header(header)
    return named or "bits" in source.columns or is_plainly_bits(row.cells[0])


def _of_one_width(data: list[Row], header: list[str] | None, source: Source) -> list[Row]:
    """The rows, of which only those may be short that lack remarks at their end."""
    widths = [len(row.cells) for row in data]
    usual = len(header) if header else max(dict.fromkeys(widths), key=widths.count)
    for row in data:
        absent = (header or [])[len(row.cells) :]
        if row.width <= usual and len(row.cells) >= usual:
            continue
        if absent and all(role_of(heading) in ("skip", None) for heading in absent):
            continue
        if not header:
            check_numbers(row, source)
        count = f"{len(row.cells)} cell{'s' * (len(row.cells) > 1)}"
        flat = "; for amplitudes that run on over the lines, use --read-as flat"
        raise InputError(
            f"{source.at(row.line)}: {quoted(' '.join(row.cells))} has {count}, but "
            f"{'the header has' if header else 'other rows have'} {usual}"
            f"{flat if not header and is_state_length(sum(widths)) else ''}."
        )
    return [Row(line, (cells + [""] * usual)[:usual]) for line, cells in data]


def _read_matrix(header: list[str] | None, data: list[Row], source: Source) -> np.ndarray | None:
    """The state, if the table is a matrix of numbers and not columns with a meaning each."""
    size, width = len(data), len(data[0].cells)
    has_labels = are_labels([row.cells[0] for row in data])
    first = int(has_labels and width == size + 1 > 3)  # a matrix may have labels down its side
    if size * width > 8 * source.most_rows and width - first != size and not header:
        raise source.too_many_numbers(size * width)  # before the cells are parsed
    if source.wants_operators:
        return np.column_stack([column.numbers for column in columns_of(data, source)[first:]])
    if not source.says("density"):
        if header and is_header(header):
            return None
        has_bits = any(is_plainly_bits(cell) for row in data for cell in row.cells[:2])
        if width <= 4 and (has_bits or (width != size and (size, width) != (2, 4))):
            return None
    matrix = np.column_stack([column.numbers for column in columns_of(data, source)[first:]])
    if source.says("density") or width > 4:
        return read_array(matrix, source)
    if matrix.shape == (2, 2) and not matrix.imag.any():
        return read_two_by_two(matrix, source) if is_plainly_density(matrix) else None
    is_square = size == width
    if may_be_density(matrix) or not (has_labels and is_square):
        return read_array(matrix, source)
    return None
