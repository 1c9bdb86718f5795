"""The rows of results for other programs: as objects for JSON, as CSV, and as an Arrow table."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .result_columns import Columns

if TYPE_CHECKING:
    import pyarrow as pa

# A spreadsheet runs a cell that starts like this, unless it is just a number.
_FORMULA = re.compile(r"(?![+-]?[0-9.]+([eE][+-]?[0-9]+)?\Z)\s*[=@+-]")
RESULT_TYPES = {
    "created_at": np.datetime64,
    **dict.fromkeys(("n", "term_count"), np.int32),
    **dict.fromkeys(("value", "lower", "upper", "gap"), float),
    **dict.fromkeys(("certified", "exact_recognised"), bool),
}
MEAN_TYPES = {
    "mean": float,
    "error": float,
    "samples": np.int32,
    "uncertified": np.int32,
    "certified": bool,
}


def row_objects(columns: Columns) -> list[dict[str, Any]]:
    if "id" in columns and "created_at" in columns:
        columns = columns | {"created_at": [str(time) for time in columns["created_at"]]}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def row_csv(columns: Columns) -> str:
    lines = []
    for row in (columns, *zip(*columns.values(), strict=True)):
        line = io.StringIO()
        csv.writer(line).writerow(map(_csv_cell, row))  # with \r\n as its end, it quotes both
        lines.append(line.getvalue().removesuffix("\r\n"))
    return "\n".join(lines) + "\n"


def _csv_cell(value: Any) -> Any:
    """
    >>> _csv_cell("=A1"), _csv_cell("-0.5"), _csv_cell(True)
    ("'=A1", '-0.5', 'true')
    """
    if isinstance(value, bool):
        return str(value).lower()
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def arrow_table(columns: Columns, types: Mapping[str, Any] = RESULT_TYPES) -> pa.Table:
    import pyarrow as pa

    from ..result_store.arrow_arrays import number_array

    arrays = {}
    for name, cells in columns.items():
        if types.get(name) is np.datetime64:
            times = np.array(cells, "datetime64[us]").view(np.int64)
            arrays[name] = number_array(times, np.int64).view(pa.timestamp("us"))
        elif name in types:
            numbers = number_array([cell or 0 for cell in cells], types[name])
            arrays[name] = _with_nulls(numbers, cells)
        else:
            arrays[name] = _array(cells)
    return pa.Table.from_arrays(list(arrays.values()), list(arrays))


def _array(cells: list[Any]) -> pa.Array:
    """Integers, or else doubles, or else text: the first that holds every cell exactly."""
    import pyarrow as pa

    from ..result_store.arrow_arrays import number_array, text_array

    given = [cell for cell in cells if cell is not None]
    if given and all(isinstance(cell, int) and abs(cell) < 2**63 for cell in given):
        numbers = number_array([cell or 0 for cell in cells], np.int64)
    elif given and all(not isinstance(cell, str) and float(cell) == cell for cell in given):
        numbers = number_array([cell or 0 for cell in cells], float)
    else:
        return text_array([None if cell is None else str(cell) for cell in cells]).cast(pa.string())
    return _with_nulls(numbers, cells)


def _with_nulls(numbers: pa.Array, cells: list[Any]) -> pa.Array:
    from ..result_store.arrow_arrays import with_nulls

    return with_nulls(numbers, [cell is not None for cell in cells])
