"""A query's rows as a table for people."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from itertools import islice
from pathlib import Path
from typing import Any

from ..runtime.locations import PathLike
from ..runtime.reporting import note
from ..sql.session import open_query
from .terminal import on_terminal, print_stream

_ROWS_ON_A_TERMINAL = 100
_ROWS_CONVERTED_AT_ONCE = 2048


def report_query(
    sql: str, output: PathLike | None = None, *, home: PathLike | None = None, db: str | None = None
) -> None:
    """Print the rows of `query` as a table, or write that to a file. A terminal gets the first 100.

    >>> report_query("select 1 + 1 as sum")
    sum
      2
    """
    if output is None:
        _print_rows(sql, home, db)
        return
    from ..runtime.new_files import new_files
    from ..sql.output import destination

    with (
        new_files([destination(Path(output).expanduser(), home)], force=True) as [staged],
        staged.open("w", encoding="utf-8") as file,
        redirect_stdout(file),
    ):
        _print_rows(sql, home, db)


def _print_rows(sql: str, home: PathLike | None, db: str | None) -> None:
    with open_query(sql, home, db) as ready:
        plain = ready.without_arrow()
        rows = _rows(ready.reader()) if plain is None else ([*map(_cell, row)] for row in plain)
        limit = _ROWS_ON_A_TERMINAL if on_terminal() else None
        print_stream(ready.names, islice(rows, limit))
        if next(rows, None) is not None:
            note(f"Only the first {limit} rows are shown; -o FILE or a pipe gets them all.")


def _rows(batches: Any) -> Iterator[Sequence[Any]]:
    for batch in batches:
        for start in range(0, batch.num_rows, _ROWS_CONVERTED_AT_ONCE):
            columns = batch.slice(start, _ROWS_CONVERTED_AT_ONCE).columns
            yield from zip(*map(_cells, columns), strict=True)


def _cells(column: Any) -> list[Any]:
    try:
        return [_cell(value) for value in column.to_pylist()]
    except (OverflowError, ValueError):  # SQL has dates and times that Python cannot hold
        return [column.slice(row, 1).to_string(skip_new_lines=True) for row in range(len(column))]


def _cell(value: Any) -> Any:
    if isinstance(value, bool | list | dict):
        return json.dumps(value, default=str, ensure_ascii=False)
    return "NULL" if value is None else value
