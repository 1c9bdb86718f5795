"""NumPy's archive of named arrays."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...errors import InputError
from ..document import Document, Variable
from ..source import Source
from ..unpacking import damage_reported, opened_zip
from . import npy


def read(data: bytes, source: Source) -> Document:
    archive = opened_zip(data, source)
    with damage_reported(source, ".npz"):
        names = [name.removesuffix(".npy") for name in archive.namelist() if name.endswith(".npy")]
        arrays = {name: archive.read(f"{name}.npy") for name in names}
        headers = {name: npy.header_of(content) for name, content in arrays.items()}
    if not arrays:
        raise InputError(
            f"{source} is an archive with no NumPy arrays in it; "
            "save the amplitudes as .npz, .xlsx or CSV."
        )
    if {"format", "shape", "data"} <= set(arrays):
        raise InputError(f"{source} is a SciPy sparse matrix; save its .toarray() instead.")

    def load(name: str) -> np.ndarray:
        with damage_reported(source, ".npz"):
            return npy.load(arrays[name], source)

    return Document(
        {
            name: Variable(shape, partial(load, name), is_remark=dtype.kind in "SU")
            for name, (shape, dtype) in headers.items()
        }
    )
