"""Arrow arrays made straight from buffers.

`pyarrow.array` imports pandas wherever that is installed, which takes longer than most queries.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

# DuckDB exchanges its 128-bit integers as this type, whose layout is that of the packed ids.
STATE_ID = pa.decimal128(38, 0)


def number_array(values: Any, dtype: Any) -> pa.Array:
    numbers = np.ascontiguousarray(values, dtype)
    data = np.packbits(numbers, bitorder="little") if dtype is bool else numbers.view(np.uint8)
    kind = pa.from_numpy_dtype(numbers.dtype)
    return pa.Array.from_buffers(kind, len(numbers), [None, pa.py_buffer(data)])


def with_nulls(numbers: pa.Array, present: Sequence[bool]) -> pa.Array:
    buffers = [number_array(present, bool).buffers()[1], numbers.buffers()[1]]
    return pa.Array.from_buffers(numbers.type, len(present), buffers)


def text_array(texts: Sequence[str | None]) -> pa.Array:
    encoded = [b"" if text is None else text.encode() for text in texts]
    present = np.packbits(np.array([text is not None for text in texts], bool), bitorder="little")
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    buffers = [pa.py_buffer(part) for part in (present, offsets, b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(texts), buffers)


def id_array(packed: bytes) -> pa.Array:
    """From little-endian 128-bit integers."""
    count = len(packed) // STATE_ID.byte_width
    return pa.Array.from_buffers(STATE_ID, count, [None, pa.py_buffer(packed)])
