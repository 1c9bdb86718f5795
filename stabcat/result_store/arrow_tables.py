"""The saved results as Arrow tables, since DuckDB would need a download to read the database."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pyarrow as pa
import sqlalchemy as sa

from .address import Address
from .arrow_arrays import id_array, number_array, text_array, with_nulls
from .classes import class_names
from .database import as_stored, reading
from .models import CONTENTS, RESULTS
from .parameters import parameter_rows
from .rows import (
    COMPLEX,
    ENTRY_BYTES,
    damaged,
    exact_value_of,
    optional_columns,
    packed_target_digest,
    parameters_of,
)
from .store import OLDEST_FIRST

_SUMMARY = (
    *("id", "quantity", "n", "input", "label", "project", "value", "lower", "upper"),
    *("certified", "closed_form", "term_count", "method", "created_at"),
)
_LATER = {"checked": str}  # null in an older format
_OPTIONAL = {"symmetry": str, "input_qubits": int, "statistics": str}
_EPOCH, _MICROSECOND = datetime(1970, 1, 1), timedelta(microseconds=1)
_ROWS_AT_ONCE = 1024

_Select = Callable[[sa.Connection], sa.Select[Any]]


def result_tables(
    address: Address, names: Collection[str], with_classes: bool = True
) -> dict[str, pa.Table]:
    """Those of the tables in `_TABLES` that are named, from one snapshot.

    Finding the results' classes may take searches, so without `with_classes` they are null.
    """
    tables = {}
    with reading(address) as connection:
        for name in names:
            select, convert = _TABLES[name]
            batches = []
            if connection is not None:
                statement = select(connection).execution_options(yield_per=_ROWS_AT_ONCE)
                rows = connection.execute(statement)
                batches = [_converted(convert, part) for part in rows.partitions()]
            tables[name] = pa.Table.from_batches(batches or [convert([])])
        if (results := tables.get("results")) is not None:
            classes = class_names(connection) if connection is not None and with_classes else {}
            ids = results["id"].to_pylist() if classes else [""] * results.num_rows
            tables["results"] = results.append_column("class", text_array([*map(classes.get, ids)]))
    return tables


def holds_results(address: Address) -> bool:
    with reading(address) as connection:
        first = sa.select(RESULTS.c.id).limit(1)
        return connection is not None and connection.scalar(first) is not None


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
    upper = _SUMMARY.index("upper")  # stored as infinity where there is none
    arrays[upper] = with_nulls(arrays[upper], [row.upper != np.inf for row in rows])
    digests = [row.target_digest or packed_target_digest(row.n, row.target) for row in rows]
    proofs = [exact_value_of(row.optional_fields) for row in rows]
    arrays += [text_array(digests), text_array([value for value, _ in proofs])]
    arrays.append(number_array([bool(is_recognised) for _, is_recognised in proofs], bool))
    arrays += [_column([row._mapping[name] for row in rows], kind) for name, kind in _LATER.items()]
    extras = [optional_columns(row.n, row.optional_fields) for row in rows]
    arrays += [
        _column([each[k] for each in extras], kind) for k, kind in enumerate(_OPTIONAL.values())
    ]
    names = [*_SUMMARY, "target_digest", "exact_value", "exact_recognised", *_LATER]
    return pa.RecordBatch.from_arrays(arrays, [*names, *_OPTIONAL])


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


def _parameters(rows: Sequence[Any]) -> pa.RecordBatch:
    entries: list[tuple[Any, ...]] = [
        (row.id, *entry) for row in rows for entry in parameter_rows(parameters_of(row.parameters))
    ]
    ids, names, values, texts = ([entry[place] for entry in entries] for place in range(4))
    # A parameter is never NaN, so that can stand for null.
    numbers = number_array([np.nan if value is None else value for value in values], float)
    arrays = [text_array(ids), text_array(names), numbers, text_array(texts)]
    return pa.RecordBatch.from_arrays(arrays, ["result_id", "name", "value", "text"])


def _select_summaries(connection: sa.Connection) -> sa.Select[Any]:
    """The long target is fetched only where its digest is missing, as in an older format."""
    digest, optional = as_stored(connection, [RESULTS.c.target_digest, CONTENTS.c.optional_fields])
    later = as_stored(connection, RESULTS.c[tuple(_LATER)])
    if_needed = sa.case((digest.is_(None), CONTENTS.c.target)).label("target")
    summaries = sa.select(*RESULTS.c[_SUMMARY], digest, if_needed, optional, *later)
    return summaries.join_from(RESULTS, CONTENTS, isouter=True).order_by(*OLDEST_FIRST)


def _select_parameters(connection: sa.Connection) -> sa.Select[Any]:
    columns = as_stored(connection, RESULTS.c["id", "parameters"])
    return sa.select(*columns).order_by(*OLDEST_FIRST)


def _select(*columns: Any) -> _Select:
    return lambda connection: sa.select(RESULTS.c.id, *columns).join_from(RESULTS, CONTENTS)


_TABLES: dict[str, tuple[_Select, Callable[..., pa.RecordBatch]]] = {
    "results": (_select_summaries, _summaries),
    "terms": (
        _select(*RESULTS.c["n", "term_count"], *CONTENTS.c["state_ids", "coefficients"]),
        _terms,
    ),
    "parameters": (_select_parameters, _parameters),
    "provenance": (_select(CONTENTS.c.provenance), _provenances),
}
