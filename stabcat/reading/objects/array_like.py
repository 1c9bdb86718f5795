"""Anything like an array, a list or a dict, whose amplitudes are taken in the order given."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np

from ...errors import InputError
from ..columns.headings import role_of
from ..document import Column, Document, Table, Tree, variable_of
from ..limits import MAX_NUMBERS, quoted
from ..nested import tree_of
from ..source import Source
from .classes import is_a

_WHAT_TO_GIVE = "give a name such as 't^2', a path, or the amplitudes"


def document_of_object(value: Any, source: Source) -> Document:
    if isinstance(value, type):
        raise InputError(f"{value.__name__} is a class, not a state; {_WHAT_TO_GIVE}.")
    try:
        return Document(_tree_of(value, source))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # any object may come here, and its methods may raise anything
        raise InputError(
            f"{source} does not turn into numbers ({quoted(error, 100)}); {_WHAT_TO_GIVE}."
        ) from error


def _torch_array(tensor: Any, source: Source) -> np.ndarray:
    source.check_shape(tuple(tensor.shape))
    tensor = tensor.detach().cpu().to_dense()
    if tensor.is_complex() and tensor.element_size() < 8:  # NumPy lacks the short types
        tensor = tensor.cfloat()
    elif tensor.is_floating_point() and tensor.element_size() < 4:
        tensor = tensor.float()
    return tensor.resolve_conj().resolve_neg().numpy()


def _table_of(frame: Any, source: Source) -> Table:
    """A data frame's index is a column too, unless it only counts the rows, from wherever."""
    source.check_shape(tuple(frame.shape))
    if source.each == "column":
        frame = frame.rename_axis(columns=frame.columns.name or "column").T
    header = [str(name) for name in frame.columns]
    columns = [np.asarray(frame[name]) for name in frame.columns]
    if not len(frame) or not columns or any(column.ndim != 1 for column in columns):
        raise source.fault("needs at least one row, and a different name for each column")
    index = list(getattr(frame, "index", range(len(frame))))
    is_whole = all(isinstance(label, int | np.integer) for label in index)
    is_counting = is_whole and (np.diff(index) == 1).all() and not (source.each and index[0])
    if not is_counting and (source.each or not {"bits", "index"} & set(map(role_of, header))):
        levels = [frame.index.get_level_values(k) for k in range(frame.index.nlevels)]
        unnamed = "index" if is_whole or source.each else "bits"
        header = [str(level.name or unnamed) for level in levels] + header
        columns = [np.asarray(level) for level in levels] + columns
    is_bare = header == [str(place) for place in range(len(header))] and not source.each
    return Table(None if is_bare else header, [Column(column, source) for column in columns])


def _tree_of(value: Any, source: Source) -> Tree:
    if is_a(value, "torch", "Tensor"):
        value = _torch_array(value, source)
    elif isinstance(value, list | tuple) and any(is_a(v, "torch", "Tensor") for v in value[:2]):
        value = [_torch_array(v, source).tolist() if hasattr(v, "detach") else v for v in value]
    if hasattr(value, "toarray"):
        source.check_shape(tuple(value.shape))
        value = value.toarray()
    if is_a(value, "numpy", "MaskedArray") and value.mask.any():
        if not source.each:
            raise InputError(f"{source} has masked entries; fill them first.")
        value = np.ma.filled(value.astype(complex), np.nan)
    if is_a(value, "xarray", "DataArray") and value.coords:
        value = value.to_pandas()
    if is_a(value, "pandas", "Series") and not source.each:
        value = value.to_frame(
            value.name if role_of(str(value.name)) in ("skip", "amplitude") else "value"
        )
    if hasattr(value, "columns") and hasattr(value, "to_dict"):
        return variable_of(_table_of(value, source))
    if hasattr(value, "__array__") and not isinstance(value, Mapping):
        source.check_shape(tuple(getattr(value, "shape", ())))
        array = np.asarray(value)
        if array.dtype.kind not in "OU" or not array.ndim:
            return variable_of(array)
        value = array.tolist()
    elif isinstance(value, set | frozenset | bytes) or not isinstance(value, Iterable):
        if source.each:
            raise InputError(f"{source} is no array or list of states; for one, leave out `each`.")
        raise InputError(f"{source} is not a state; {_WHAT_TO_GIVE}.")
    elif not isinstance(value, list | tuple | Mapping):
        value = list(islice(value, max(MAX_NUMBERS, source.most_amplitudes + 1)))
    return tree_of(value, source)
