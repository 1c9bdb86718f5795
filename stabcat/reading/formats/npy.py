"""One NumPy array."""

from __future__ import annotations

import math
from io import BytesIO

import numpy as np
from numpy.lib import format as npy

from ...errors import InputError
from ..document import Document, variable_of
from ..source import Source
from ..unpacking import damage_reported


def read(data: bytes, source: Source) -> Document:
    with damage_reported(source, ".npy"):
        array = load(data, source)
    return Document(variable_of(array))


def header_of(data: bytes) -> tuple[tuple[int, ...], np.dtype]:
    stream = BytesIO(data)
    first = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(stream)
    return shape, dtype


def load(data: bytes, source: Source) -> np.ndarray:
    shape, dtype = header_of(data)
    if dtype.hasobject:
        raise InputError(
            f"{source} holds pickled objects, which stabcat never loads; "
            "save np.asarray(psi, dtype=complex) instead."
        )
    source.check_shape(shape)
    source.check_bytes(math.prod(shape) * dtype.itemsize)
    return npy.read_array(BytesIO(data), allow_pickle=False)
