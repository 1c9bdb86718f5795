"""MATLAB's files of versions 4 to 7, with their structs and cells."""

from __future__ import annotations

import math
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from io import BytesIO
from typing import Any

import numpy as np
from scipy import io, sparse

from ...errors import InputError
from ..document import Document, Tree, Variable, dense, unreadable
from ..limits import MAX_NESTING, MAX_VARIABLES
from ..source import Source
from ..unpacking import damage_reported, inflated_size

# The codes of the MAT-file format, for the types of elements and the classes of arrays.
_ARRAY, _PACKED = 14, 15
_PLAIN_TYPES = {*range(1, 8), 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 5, 16, 17
_PLAIN_ELEMENTS = {_CELL: 3, _STRUCT: 5, _OBJECT: 6, _SPARSE: 6, _FUNCTION: 3}  # others have 4
_NO_ARRAY = "is an object; save the amplitudes as a numeric variable"


def read(data: bytes, source: Source) -> Document:
    with damage_reported(source, ".mat"):
        file = _File(data, source)
        listed = file.listed()
    tree: dict[str, Tree] = {}
    for place, (name, shape, kind) in enumerate(listed):
        if kind in ("cell", "struct"):
            try:
                tree[name] = _tree_of(file.load(place), name, source)
            except InputError as error:  # which matters only if the state is in there
                tree[name] = unreadable(name, f"cannot be read: {str(error)[:-1]}", source)
        elif kind in ("object", "function", "opaque", "unknown"):
            tree[name] = unreadable(name, _NO_ARRAY, source)
        elif not name.startswith("__"):
            tree[name] = Variable(shape, partial(file.array, place), kind == "char")
    return Document(tree)


class _File:
    """The variables, each as a file of its own. SciPy trusts the sizes that they state."""

    def __init__(self, data: bytes, source: Source) -> None:
        self.data, self.source = data, source
        self.order = ">" if data[126:128] == b"MI" else "<"
        self.is_version_4 = 0 in data[:4]
        self.stored = [] if self.is_version_4 else list(self.elements(memoryview(data)[128:], 1))
        self.unpacked = self.arrays = 0
        self.names: list[str] = []

    def listed(self) -> list[tuple[str, tuple[int, ...], str]]:
        """The name, shape and class of each variable."""
        if self.is_version_4:
            listed = io.whosmat(BytesIO(self.data))
        else:
            listed = [self.heading(kind, body) for kind, body in self.stored]
        self.names = [name for name, _, _ in listed]
        return listed

    def heading(self, kind: int, body: memoryview) -> tuple[str, tuple[int, ...], str]:
        start = self.tag(kind, body) + body[:4096]
        if kind == _PACKED:
            start = zlib.decompressobj().decompress(body[:8192], 4096)
        if struct.unpack_from(self.order + "I", start, 16)[0] & 0xFF == _OPAQUE:
            _, name = next(self.elements(memoryview(start)[24:]))  # SciPy cannot list these
            return bytes(name).decode("latin-1"), (), "opaque"
        (size,) = struct.unpack_from(self.order + "I", start, 4)
        return io.whosmat(BytesIO(self.data[:128] + start[: 8 + size]))[0]

    def tag(self, kind: int, body: memoryview | bytes) -> bytes:
        return struct.pack(self.order + "II", kind, len(body))

    def elements(self, data: memoryview, padding: int = 8) -> Iterator[tuple[int, memoryview]]:
        start = 0
        for _ in range(4 * MAX_VARIABLES):
            if start >= len(data) or (padding == 1 and start + 8 > len(data)):
                return
            kind, size = struct.unpack_from(self.order + "II", data, start)
            if kind >> 16:  # a small element has its size and its data inside the tag
                yield kind & 0xFFFF, data[start + 4 : start + 8][: kind >> 16]
                start += 8
                continue
            if start + 8 + size > len(data):
                raise EOFError("it is cut short")
            yield kind, data[start + 8 : start + 8 + size]
            start += 8 + size + -size % padding
        raise self.too_many()

    def too_many(self) -> InputError:
        return self.source.fault(f"is past the limit of {MAX_VARIABLES:,} variables and cells")

    def load(self, place: int) -> Any:
        with damage_reported(self.source, ".mat"):
            data = self.data if self.is_version_4 else self.data[:128] + self.checked(place)
            return io.loadmat(BytesIO(data), variable_names=[name := self.names[place]])[name]

    def array(self, place: int) -> np.ndarray:
        return _array_of(self.load(place), self.source)

    def checked(self, place: int) -> bytes:
        kind, body = self.stored[place]
        size = len(body)
        if kind == _PACKED:
            start = zlib.decompressobj().decompress(body[:8192], 8)
            size = 16 + struct.unpack(self.order + "II", start)[1]
        self.source.check_bytes(self.unpacked + size, is_unpacked=True)
        self.unpacked += size
        if kind == _PACKED and inflated_size(body, size) > size:
            raise ValueError("a variable unpacks past the size that it states")
        whole = (
            zlib.decompress(body, bufsize=size) if kind == _PACKED else self.tag(kind, body) + body
        )
        for _, array in self.elements(memoryview(whole)):
            self.check_array(array, 0)
        return whole

    def check_array(self, array: memoryview, depth: int) -> None:
        """SciPy reads on for as many elements as an array calls for, and crashes on a wrong one."""
        self.arrays += 1
        if self.arrays > MAX_VARIABLES or depth > MAX_NESTING:
            raise self.too_many()
        if not array:
            return
        types, parts = zip(*self.elements(array), strict=True)
        flags, _ = struct.unpack(self.order + "II", parts[0])
        kind, is_complex = flags & 0xFF, flags >> 11 & 1
        plain, inner = _PLAIN_ELEMENTS.get(kind, 4), int(kind in (_FUNCTION, _OPAQUE))
        if kind != _OPAQUE:
            shape = np.frombuffer(parts[1][:256], self.order + "u4").tolist()
            count = math.prod(side or 1 for side in shape)
            if kind in (_CELL, _STRUCT, _OBJECT):
                if count > MAX_VARIABLES:
                    raise self.too_many()
                inner = math.prod(shape)
            elif len(shape) < 2 or (kind != _SPARSE and math.prod(shape) > len(array)):
                raise ValueError("an array is not of the size that it states")
        if kind in (_STRUCT, _OBJECT):
            (name_length,) = struct.unpack(self.order + "I", parts[plain - 2])
            inner *= len(parts[plain - 1]) // max(name_length, 1)
        plain += is_complex and _SPARSE <= kind < _FUNCTION
        if not _PLAIN_TYPES.issuperset(types[:plain]) or len(types) != plain + inner:
            raise ValueError("an array does not have the elements that it should")
        for part_type, part in zip(types[plain:], parts[plain:], strict=True):
            if part_type != _ARRAY:
                raise ValueError("an element has an unknown type")
            self.check_array(part, depth + 1)


def _tree_of(value: Any, name: str, source: Source) -> Tree:
    if type(value) is not np.ndarray and not sparse.issparse(value):
        return unreadable(name, _NO_ARRAY, source) if value is not None else {}
    if value.dtype.names:
        structs: list[Tree] = [
            {field: _tree_of(entry[field], field, source) for field in value.dtype.names}
            for entry in value.ravel("F")
        ]
        return structs[0] if len(structs) == 1 else structs
    if value.dtype.hasobject:
        return [_tree_of(entry, name, source) for entry in value.ravel("F")]
    return Variable(value.shape, partial(_array_of, value, source), value.dtype.kind == "U")


def _array_of(value: Any, source: Source) -> np.ndarray:
    if not sparse.issparse(value):
        return value
    source.check_shape(value.shape)
    with damage_reported(source, ".mat"):
        if value.format == "csc":
            value.check_format()
        entries = value.tocoo()
        return dense(entries.shape, (entries.row, entries.col), entries.data)
