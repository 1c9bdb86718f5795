"""What the tables must hold, as Arrow, for comparing with stored or foreign files."""

from __future__ import annotations

import numpy as np
import pyarrow as pa

from ..stabiliser.counting import first_lagrangian
from .layout import COLUMNS
from .rows import Column, columns_of

_TYPES = {
    "int32": pa.int32(),
    "int64": pa.int64(),
    "list": pa.list_(pa.field("element", pa.int32(), nullable=False)),
}


def schema_of(table: str) -> pa.Schema:
    columns = COLUMNS[table].items()
    return pa.schema([pa.field(name, _TYPES[kind], nullable=False) for name, kind in columns])


def rows_of(table: str, n: int, lagrangian_ids: np.ndarray) -> pa.Table:
    """A table's rows for these Lagrangians, whose ids must be valid and ascend."""
    schema, batches = schema_of(table), []
    starts = np.searchsorted(lagrangian_ids, [first_lagrangian(n, k) for k in range(1, n + 1)])
    for k, ids in enumerate(np.split(np.asarray(lagrangian_ids, np.int64), starts)):
        if len(ids) and (columns := columns_of(n, k, ids).get(table)):
            arrays = [_to_arrow(columns[name], kind) for name, kind in COLUMNS[table].items()]
            batches.append(pa.RecordBatch.from_arrays(arrays, schema=schema))
    return pa.Table.from_batches(batches, schema)


def _to_arrow(column: Column | np.ndarray, kind: str) -> pa.Array:
    """Built from buffers, because `pyarrow.array` imports pandas."""
    values = column.values() if isinstance(column, Column) else column
    if kind == "list":
        offsets = _to_arrow(np.arange(len(values) + 1) * values.shape[1], "int32")
        return pa.ListArray.from_arrays(offsets, _to_arrow(values.ravel(), "int32"), _TYPES[kind])
    content = pa.py_buffer(values.astype(kind, copy=False))
    return pa.Array.from_buffers(_TYPES[kind], len(values), [None, content])
