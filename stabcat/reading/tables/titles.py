"""Where a table's numbers start, and which of the rows above them is its header."""

from __future__ import annotations

import re
from itertools import zip_longest

from ..columns.headings import role_of, roles_of
from ..columns.labels import are_labels, are_plainly_bits, is_plainly_bits
from ..document import Row
from ..limits import MAX_TITLE_ROWS
from ..normalising import is_state_length
from ..text.cells import is_number

_MISSING_VALUE = re.compile(
    r"[(+-]*(nan|inf|infinity|#[A-Z].*|n/?a|null|none)j?\b.*|=[-+(]*[\w$].*", re.IGNORECASE
)


def _filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells[:50] if cell]


def is_header(cells: list[str]) -> bool:
    """Whether a row names columns: some of its words are known, and none is an amplitude."""
    numbers = [cell for cell in _filled(cells) if is_number(cell)]
    # The headings i and im have values too.
    if numbers == _filled(cells) or not all(map(str.isalpha, numbers)):
        return False
    return bool(set(roles_of(_filled(cells))) - {None, "vague"})


def _is_title(row: Row, last: Row) -> bool:
    """Whether a row is words, rather than numbers with a mistake among them."""
    filled = _filled(row.cells) or ["0"]
    if is_plainly_bits(filled[0]) or _MISSING_VALUE.fullmatch(filled[0]):
        return False
    words = [cell for cell in filled if re.search(r"[^\W\d]", cell) and not is_number(cell)]
    if words[:1] != filled[:1]:
        return len(words) > 1 and 2 * len(words) > len(filled)
    is_unlike_data = row.width != last.width and re.search(r"[^\W\d]{3}", filled[0]) is not None
    is_setting = filled[0].endswith((":", "=")) or filled[1:2] == ["="]
    return 2 * len(words) > len(filled) or is_unlike_data or is_setting


def _is_pandas_header(rows: list[Row], place: int) -> bool:
    """pandas heads unnamed columns with 0, 1, ... and its index with nothing."""
    first, *others = rows[place].cells
    indexed = all(row.cells[0] for row in rows[place + 1 :])
    return first == "" and indexed and others == [str(k) for k in range(len(others))]


def _heads_a_matrix(rows: list[Row], place: int) -> bool:
    """Whether a row has a label for each of those below it, after a corner if they have too."""
    cells, below = rows[place].cells[: rows[place].width], rows[place + 1 :]
    if len(below) < 2 or len(cells) - len(below) not in (0, 1) or any("." in c for c in cells):
        return False
    labels, has_side = cells[-len(below) :], below[0].width == len(below) + 1
    if len(cells) > len(below) and (not has_side or is_number(cells[0])):
        return False
    return are_labels(labels) and (has_side or are_plainly_bits(labels))


def numbers_the_columns(rows: list[Row]) -> bool:
    """Whether the first row is the 0, 1, ... of pandas without an index, and one row too many."""
    if len(rows) < 2 or rows[0].cells != [str(k) for k in range(len(rows[1].cells))]:
        return False
    one_over = is_state_length(len(rows) - 1) or (len(rows) == 2 and rows[0].width > 2)
    # pandas writes the amplitude zero as 0.0.
    return one_over and not any(cell.isdigit() for row in rows[1:] for cell in row.cells)


def start_of_data(rows: list[Row]) -> int:
    """The place of the first row after any title and header."""
    start = numeric = 0
    for place, row in enumerate(rows[:MAX_TITLE_ROWS]):
        if is_header(row.cells):
            # A date or a count may stand above a header, but only above an unmistakable one.
            if numeric and not all(map(role_of, _filled(row.cells))):
                break
            start, numeric = place + 1, 0
        elif not numeric and (_is_pandas_header(rows, place) or _heads_a_matrix(rows, place)):
            return place + 1
        elif (
            start
            and _is_full_header(above := rows[start - 1].cells)
            and len(above) == len(row.cells)
        ):
            break
        elif not numeric and row is not rows[-1] and _is_title(row, rows[-1]):
            start = place + 1
        elif is_number(row.cells[0]) and (numeric := numeric + 1) > 1:
            break
    return start


def _is_full_header(cells: list[str]) -> bool:
    return is_header(cells) and len(_filled(cells)) > 1 and all(map(role_of, _filled(cells)))


def header_for(cells: list[str], data: list[Row]) -> list[str] | None:
    """A heading for each column of the data, or None if the row is only a title."""
    widths = [len(row.cells) for row in data]
    width, filled = max(widths), _filled(cells)
    used = max(row.width for row in data)
    if len(filled) == 1 < used and cells[0] and not are_labels([row.cells[0] for row in data]):
        return None
    if len(cells) == width - 1 and are_labels([row.cells[0] for row in data]):
        return ["", *cells]  # R and pandas may leave the index without a heading
    fits = Row(None, cells).width <= width and len(cells) >= used
    if fits or (_is_full_header(cells) and "im" in map(role_of, filled)):
        return cells  # even if it does not fit, so that a lost column is noticed
    # Where spaces separate the columns, they also cut "real part" in two.
    known = [cell for cell in filled if role_of(cell) not in (None, "vague")]
    return known if len(known) == used > 1 else None


def is_word(cell: str) -> bool:
    if re.fullmatch("[a-zA-Z]+[0-9]+|[IXYZ]{2,}", cell):  # i0 and II have values too
        return True
    return bool(cell) and not _MISSING_VALUE.fullmatch(cell) and not is_number(cell)


def heads_many_states(cells: list[str], below: list[list[str]]) -> bool:
    """Whether a row is the header of a table with a state in each row."""
    if len(cells) == 1:
        return role_of(cells[0]) in ("vague", "amplitude") and is_word(cells[0])
    if any("." in cell and is_number(cell) for cell in cells) or not below:
        return False
    # pandas numbers the columns. With two that is also the state |1>, but it writes 1 as 1.0.
    numbers = [cell for cell in cells if not is_word(cell) and cell]
    if numbers and numbers == [str(place) for place in range(len(numbers))]:
        return len(cells) > 2 or not any(cell.isdigit() for row in below for cell in row)
    if len(numbers) > 1 and any(map(is_plainly_bits, numbers)) and are_labels(numbers):
        return True
    # A word above numbers is a heading; one above other words may be a parameter's first value.
    columns = zip(cells, zip_longest(*below[:5], fillvalue=""), strict=False)
    heads = [is_word(cell) for cell, column in columns if any(map(is_number, column))]
    return 2 * sum(heads) > len(heads) if heads else any(map(role_of, cells))


def is_mistyped_amplitude(title: Row, data: list[Row]) -> bool:
    """Whether what passed for a title is more likely the first amplitude, with a slip in it."""
    one_short = is_state_length(len(data) + 1) and not is_state_length(len(data))
    labelled = data[0].width > 1 and are_labels([row.cells[0] for row in data])
    unknown = not any(map(role_of, _filled(title.cells))) and "=" not in title.cells
    unknown &= len(data) > 1 or title.width == 1 or not all(map(is_word, title.cells))
    return one_short and unknown and not labelled and title.width == data[0].width
