"""The saved results as Arrow tables, since DuckDB would need a download to read the database."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pyarrow as pa
import sqlalchemy as sa

from .address import Address
from .arrow_arrays import id_array, number_array, text_array
from .database import reading
from .models import CONTENTS, RESULTS
from .rows import COMPLEX, ENTRY_BYTES, damaged
from .store import OLDEST_FIRST

_SUMMARY = (
    *("id", "quantity", "n", "input", "label", "project", "value", "lower", "upper"),
    *("certified", "closed_form", "term_count", "method", "created_at"),
)
_EPOCH, _MICROSECOND = datetime(1970, 1, 1), timedelta(microseconds=1)
_ROWS_AT_ONCE = 1024


def result_tables(address: Address, names: Collection[str]) -> dict[str, pa.Table]:
    """Those of `results`, `terms` and `provenance` that are named, from one snapshot."""
    tables = {}
    with reading(address) as connection:
        for name in names:
            statement, convert = _TABLES[name]
            batches = []
            if connection is not None:
                rows = connection.execute(statement.execution_options(yield_per=_ROWS_AT_ONCE))
                batches = [_converted(convert, part) for part in rows.partitions()]
            tables[name] = pa.Table.from_batches(batches or [convert([])])
    return tables


def _converted(convert: Callable[..., pa.RecordBatch], rows: Sequence[Any]) -> pa.RecordBatch:
    """SQLite lets any value into any column, so a failure here means a damaged row."""
    try:
        return convert(rows)
    except (TypeError, ValueError, AttributeError, OverflowError):
        if len(rows) == 1:
            raise damaged(rows[0][0]) from None
        for row in rows:
            _converted(convert, [row])
        raise


def _summaries(rows: Sequence[Any]) -> pa.RecordBatch:
    arrays = [
        _column([row[place] for row in rows], RESULTS.c[name].type.python_type)
        for place, name in enumerate(_SUMMARY)
    ]
    return pa.RecordBatch.from_arrays(arrays, _SUMMARY)


def _column(values: list[Any], kind: type) -> pa.Array:
    if kind is str:
        return text_array(values)
    if kind is datetime:
        since_epoch = [(time - _EPOCH) // _MICROSECOND for time in values]
        return number_array(since_epoch, np.int64).view(pa.timestamp("us"))
    return number_array(values, np.int32 if kind is int else kind)


def _terms(rows: Sequence[Any]) -> pa.RecordBatch:
    counts = [row.term_count for row in rows]
    for row in rows:
        if not len(row.state_ids) == len(row.coefficients) == ENTRY_BYTES * row.term_count:
            raise ValueError("The packed terms have the wrong length.")
    owners = np.repeat(np.arange(len(rows)), counts)
    coefficients = np.frombuffer(b"".join(row.coefficients for row in rows), COMPLEX)
    columns = {
        "result_id": pa.DictionaryArray.from_arrays(
            number_array(owners, np.int32), text_array([row.id for row in rows])
        ),
        "n": number_array(np.repeat([row.n for row in rows], counts), np.int32),
        "state_id": id_array(b"".join(row.state_ids for row in rows)),
        "re": number_array(coefficients.real, float),
        "im": number_array(coefficients.imag, float),
    }
    return pa.RecordBatch.from_arrays(list(columns.values()), list(columns))


def _provenances(rows: Sequence[Any]) -> pa.RecordBatch:
    arrays = [text_array([row[place] for row in rows]) for place in range(2)]
    return pa.RecordBatch.from_arrays(arrays, ["result_id", "provenance"])


def _select(*columns: Any) -> sa.Select[Any]:
    return sa.select(RESULTS.c.id, *columns).join_from(RESULTS, CONTENTS)


_TABLES: dict[str, tuple[sa.Select[Any], Callable[..., pa.RecordBatch]]] = {
    "results": (sa.select(*RESULTS.c[_SUMMARY]).order_by(*OLDEST_FIRST), _summaries),
    "terms": (
        _select(*RESULTS.c["n", "term_count"], *CONTENTS.c["state_ids", "coefficients"]),
        _terms,
    ),
    "provenance": (_select(CONTENTS.c.provenance), _provenances),
}
