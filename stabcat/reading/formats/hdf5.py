"""HDF5, and with it MATLAB 7.3, Julia's JLD2 and what Octave saves with -hdf5.

Only the file's own bytes are read: no link, external storage or virtual dataset is followed.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from functools import partial
from io import BytesIO
from typing import Any

import numpy as np

from ..document import Document, Tree, Variable, dense, unreadable, variable_of
from ..entries import is_complex_record
from ..limits import MAX_CELL_LENGTH, MAX_NESTING, MAX_VARIABLES
from ..source import Source
from ..unpacking import damage_reported, inflated_size

try:
    import h5py
except ImportError:
    h5py = None

_BOOKKEEPING = ("#refs#", "#subsystem#", "_types", "_refs", "_creator", "_require")
_MATLAB_ARRAYS = ("", "double", "single", "logical", "char", "cell", "struct", "canonical empty")
_ELSEWHERE = "has its data in another file, which stabcat does not follow; give that file instead"
_MOST_CHUNKS = 1 << 15


def read(data: bytes, source: Source) -> Document:
    if h5py is None:
        raise source.fault(
            "is an HDF5 file, as those of MATLAB 7.3 and JLD2 are, which needs h5py: "
            "pip install 'stabcat[hdf5]'"
        )
    is_matlab = data.startswith(b"MATLAB")
    with damage_reported(source, "HDF5"), ExitStack() as on_fault:
        file = on_fault.enter_context(h5py.File(BytesIO(data)))
        tree = _Walk(file, source, is_matlab or b"Julia" in data[:40]).members(file, 0)
        return Document(tree, separator="." if is_matlab else "/", close=on_fault.pop_all().close)


class _Walk:
    """`by_columns` is true where the writer stores an array with its axes reversed."""

    def __init__(self, file: Any, source: Source, by_columns: bool) -> None:
        self.file, self.source, self.by_columns = file, source, by_columns
        self.seen = {file.id}
        self.count = 0

    def step(self, depth: int, count: int = 1) -> None:
        self.count += count
        if self.count > MAX_VARIABLES or depth > MAX_NESTING:
            limits = f"{MAX_VARIABLES:,} variables, or of {MAX_NESTING} levels"
            raise self.source.fault(f"is past the limit of {limits}")

    def members(self, group: Any, depth: int) -> dict[str, Tree]:
        self.step(depth, len(group))
        found: dict[str, Tree] = {
            f"@{key}": variable_of(value, is_remark=True)
            for key, value in _attributes(group).items()
        }
        for name in group:
            link = group.get(name, getlink=True)
            if isinstance(link, h5py.SoftLink):  # its path could run through an external link
                found[name] = unreadable(name, "is only a link; name its target", self.source)
            elif not isinstance(link, h5py.HardLink):
                found[name] = unreadable(name, _ELSEWHERE, self.source)
            elif depth or name not in _BOOKKEEPING:
                found[name] = self.tree(group[name], name, depth + 1)
        return found

    def tree(self, node: Any, name: str, depth: int) -> Tree:
        kind = _attribute(node, "MATLAB_class")
        self.by_columns |= bool(kind) or "OCTAVE_NEW_FORMAT" in node.attrs
        if kind not in _MATLAB_ARRAYS and "int" not in kind:
            return unreadable(name, "is an object; save a numeric variable", self.source)
        if isinstance(node, h5py.Dataset):
            return self.dataset(node, name, depth)
        if not isinstance(node, h5py.Group) or node.id in self.seen:
            return {}
        self.seen.add(node.id)
        members = self.members(node, depth)
        if "MATLAB_sparse" in node.attrs and isinstance(starts := members["jc"], Variable):
            shape = (int(node.attrs["MATLAB_sparse"]), max(starts.shape) - 1)
            return self.sparse(shape, members, ("jc", "ir", "data"), 0)
        if "OCTAVE_NEW_FORMAT" in node.attrs:
            return self.from_octave(members)
        if "data" in members and {"indices", "indptr", "row", "col"} & set(members):
            return unreadable(name, "is a sparse matrix; save its .toarray() instead", self.source)
        columns = {name: entry for name, entry in members.items() if isinstance(entry, list)}
        # In an array of structs each field lists its values, and has no class as a cell has.
        if kind == "struct" and columns and "MATLAB_class" not in node[min(columns)].attrs:
            return [
                dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
            ]
        return members

    def from_octave(self, members: dict[str, Any]) -> Tree:
        kind, value = str(members["type"].load()), members.get("value", {})
        if "sparse" in kind:
            shape = (int(value["nr"].load()), int(value["nc"].load()))
            return self.sparse(shape, value, ("cidx", "ridx", "data"), 0)
        if kind == "cell" and isinstance(value, dict):
            return [value[key] for key in sorted(value) if key[0] == "_"]
        return {} if "string" in kind else value

    def dataset(self, node: Any, name: str, depth: int) -> Tree:
        if node.is_virtual or node.external:
            return unreadable(name, _ELSEWHERE, self.source)
        if node.shape is None or "MATLAB_empty" in node.attrs:
            return {}
        shape, dtype = node.shape[:: -1 if self.by_columns else 1], node.dtype
        load = partial(self.array, node)
        if _attribute(node, "MATLAB_class") == "char":
            return Variable(
                shape[:1], lambda: np.array(["".join(map(chr, r)) for r in load()]), True
            )
        if h5py.check_string_dtype(dtype):
            return Variable(shape, load, is_remark=True)
        if h5py.check_ref_dtype(dtype):
            self.step(depth, node.size)
            return [self.referred(entry, name, depth) for entry in load().ravel("F")]
        if dtype.names and not is_complex_record(dtype):
            return self.record(load, shape, dtype, depth)
        if dtype.hasobject:
            return unreadable(name, "has rows of varying length; save a plain array", self.source)
        return Variable(shape + dtype.shape, load, attributes=_attributes(node))

    def referred(self, reference: Any, name: str, depth: int) -> Tree:
        self.step(depth, 0)
        return self.tree(self.file[reference], name, depth + 1) if reference else {}

    def record(
        self, load: Callable[[], np.ndarray], shape: tuple[int, ...], dtype: Any, depth: int
    ) -> Tree:
        """A table with named columns, or a struct of Julia's, which refers to its arrays."""
        if "parent" in dtype.names:
            lazy = "is a lazy Adjoint, Transpose or view of another array; save collect(x) instead"
            return unreadable("a struct", lazy, self.source)
        self.step(depth, len(dtype.names))
        fields: dict[str, Any] = {}
        for name in dtype.names:
            field = partial(lambda name: load()[name], name)
            if h5py.check_ref_dtype(dtype[name]) and not shape:
                fields[name] = self.referred(field()[()], name, depth)
            elif dtype[name].names and not is_complex_record(dtype[name]):
                fields[name] = self.record(field, shape, dtype[name], depth + 1)
            else:
                fields[name] = Variable(shape + dtype[name].shape, field)
        if "nzval" not in fields:
            return fields
        if "colptr" in fields:
            size = (int(fields["m"].load()), int(fields["n"].load()))
            return self.sparse(size, fields, ("colptr", "rowval", "nzval"), 1)
        return self.sparse((int(fields["n"].load()), 1), fields, ("", "nzind", "nzval"), 1)

    def sparse(
        self, shape: tuple[int, int], parts: Mapping[str, Any], names: tuple[str, ...], first: int
    ) -> Variable:
        """`names` are of the columns' starts, the rows and the values; rows count from `first`."""

        def load() -> np.ndarray:
            with damage_reported(self.source, "HDF5"):
                starts, rows, values = (
                    parts[name].load().ravel() if name in parts else np.zeros(0) for name in names
                )
                count = int(starts[-1]) - first if len(starts) else len(rows)
                rows, values = rows[:count].astype(int) - first, values[:count]
                columns = np.searchsorted(starts[1:], np.arange(len(rows)) + first, "right")
                return dense(shape, (rows, columns), values)

        return Variable(shape, load)

    def array(self, node: Any) -> np.ndarray:
        self.source.check_shape(node.shape)
        self.source.check_bytes(node.size * node.dtype.itemsize, is_unpacked=True)
        with damage_reported(self.source, "HDF5"):
            if node.chunks:
                self.check_chunks(node)
            if node.size and not node.id.get_storage_size():
                raise ValueError("an array was made but never written")
            array = _strings(node) if h5py.check_string_dtype(node.dtype) else node[...]
        return array.T if self.by_columns else array

    def check_chunks(self, node: Any) -> None:
        """A small array may have huge chunks, and HDF5 unpacks one whatever size it reaches."""
        size = math.prod(node.chunks) * node.dtype.itemsize
        count = math.prod(
            -(-side // step) for side, step in zip(node.shape, node.chunks, strict=True)
        )
        self.source.check_bytes(size * count, is_unpacked=True)
        if count > _MOST_CHUNKS:
            raise self.source.fault(f"is past the limit of {_MOST_CHUNKS:,} chunks in an array")
        settings = node.id.get_create_plist()
        filters = [settings.get_filter(k)[0] for k in range(settings.get_nfilters())]
        if len(set(filters)) < len(filters):
            raise ValueError("an array is packed twice over")
        if h5py.h5z.FILTER_DEFLATE in filters:
            chunks: list[Any] = []
            node.id.chunk_iter(chunks.append)
            for chunk in chunks:
                skipped, packed = node.id.read_direct_chunk(chunk.chunk_offset)
                is_packed = not skipped >> filters.index(h5py.h5z.FILTER_DEFLATE) & 1
                if is_packed and inflated_size(packed, 2 * size + 64) > 2 * size + 64:
                    raise ValueError("a chunk unpacks past the size that it states")


def _strings(node: Any) -> np.ndarray:
    """One at a time, since many entries may all point to one long string."""
    strings = []
    for place in np.ndindex(node.shape):
        strings.append(node.asstr(errors="replace")[place])
        if len(strings[-1]) > MAX_CELL_LENGTH or len(strings) > _MOST_CHUNKS:
            raise ValueError("its text is too long for labels")
    return np.array(strings).reshape(node.shape)


def _attributes(node: Any) -> dict[str, Any]:
    """The small ones that the user wrote, and not those of MATLAB or Octave."""
    found = {}
    for key in list(node.attrs)[:100]:
        with suppress(OSError, TypeError):
            if (
                not key.startswith(("MATLAB_", "OCTAVE_"))
                and math.prod(node.attrs.get_id(key).shape or ()) <= 4096
            ):
                found[key] = node.attrs[key]
    return found


def _attribute(node: Any, name: str) -> str:
    value = node.attrs.get(name, "")
    return value.decode("latin-1") if isinstance(value, bytes) else str(value)
