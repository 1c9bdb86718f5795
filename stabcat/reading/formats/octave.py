"""The text that Octave's `save` writes: variables, each under a heading of comments."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ..document import Document, Tree, Variable, dense, unreadable
from ..limits import MAX_NESTING, MAX_NUMBERS, MAX_VARIABLES, quoted
from ..source import Source
from ..text.arithmetic import FormulaError
from ..text.cells import cell_value, ordinary_values

_HEADING = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)$", re.MULTILINE)
_SIZE = re.compile(r"^[#%] (rows|columns|nnz|length|elements): ([0-9]{1,18}) *$", re.MULTILINE)
_AXES = re.compile(r"^[#%] ndims: [0-9]+\n((?: +[0-9]{1,18}){1,32}) *$", re.MULTILINE)
_WITHOUT_SHAPE = re.compile(r"[\w ]*(?:scalar|range|string)")
_COMMENT = re.compile(r"^(?:[#%]|```).*", re.MULTILINE)


class _Block(NamedTuple):
    name: str
    kind: str
    text: str

    @property
    def sizes(self) -> dict[str, int]:
        return {word: int(size) for word, size in _SIZE.findall(self.text, 0, 2000)}

    @property
    def shape(self) -> tuple[int, ...]:
        if axes := _AXES.search(self.text, 0, 2000):
            return tuple(map(int, axes[1].split()))
        return tuple(self.sizes[word] for word in ("rows", "columns") if word in self.sizes)


def read(text: str, source: Source) -> Document | None:
    headings = list(islice(_HEADING.finditer(text), MAX_VARIABLES + 1))
    if len(headings) > MAX_VARIABLES:
        raise source.fault(f"is past the limit of {MAX_VARIABLES:,} variables and cells")
    ends = [heading.start() for heading in headings[1:]] + [len(text)]
    blocks = [
        _Block(heading[1].strip(), heading[2].strip(), text[heading.end() : end])
        for heading, end in zip(headings, ends, strict=False)
    ]
    if not any(len(block.shape) > 1 or _WITHOUT_SHAPE.fullmatch(block.kind) for block in blocks):
        return None  # a table under someone's own comments
    remaining = iter(blocks)
    tree: dict[str, Tree] = {}
    for block in remaining:
        # `save -append` writes a name again, and `load` would keep only the last.
        name = block.name if block.name not in tree else f"{block.name}#{len(tree) + 1}"
        tree[name] = _tree_of(block, remaining, source, 0)
    return Document(tree)


def _tree_of(block: _Block, remaining: Iterator[_Block], source: Source, depth: int) -> Tree:
    """The value of a block. Those of its fields or cells come next, and are used up."""
    if depth > MAX_NESTING:
        raise source.fault(f"is past the limit of {MAX_NESTING} levels")
    if "string" in block.kind:
        strings = re.findall(r"^[#%] length: [0-9]+\n(.{0,1000})", block.text, re.MULTILINE)
        return Variable((len(strings),), lambda: np.array(strings, str), is_remark=True)
    if block.kind.endswith(("matrix", "scalar", "bool")) and "permutation" not in block.kind:
        return Variable(block.shape, partial(_array_of, block, source))
    count = math.prod(block.shape) if block.kind == "cell" else block.sizes.get("length", 0)
    inner = [
        (part.name, _tree_of(part, remaining, source, depth + 1))
        for part in islice(remaining, min(count, MAX_VARIABLES))
    ]
    if len(inner) < count:
        raise _damaged(block, source)
    if block.kind == "cell":
        return [value for _, value in inner]
    if block.kind == "scalar struct":
        return dict(inner)
    if block.kind == "struct":  # each field is a cell array, with an entry for each struct
        columns = {name: cells for name, cells in inner if isinstance(cells, list)}
        rows = zip(*columns.values(), strict=False)
        return [dict(zip(columns, row, strict=True)) for row in rows]
    return unreadable(block.name, f"is of type {quoted(block.kind)}; save a plain matrix", source)


def _array_of(block: _Block, source: Source) -> np.ndarray:
    shape = block.shape
    source.check_shape(tuple(side or 1 for side in shape))
    if math.prod(shape) > MAX_NUMBERS and "sparse" not in block.kind:
        source.check_written(math.prod(shape), 1, "numbers")
    if len(block.text) > 100 * min(math.prod(shape), block.sizes.get("nnz", math.inf)) + 10_000:
        raise _damaged(block, source)
    cells = _COMMENT.sub("", _AXES.sub("", block.text).replace(", ", ",")).split(
        None, 3 * math.prod(shape)
    )
    if "sparse" in block.kind:
        if len(cells) != 3 * block.sizes.get("nnz", -1) or len(shape) != 2:
            raise _damaged(block, source)
        try:
            places = tuple(np.array(cells[axis::3], np.int64) - 1 for axis in (0, 1))
            return dense(shape, places, _numbers(cells[2::3], block, source))
        except (ValueError, OverflowError):
            raise _damaged(block, source) from None
    is_diagonal = "diagonal" in block.kind and len(shape) == 2
    if len(cells) != (min(shape) if is_diagonal else math.prod(shape)):
        raise _damaged(block, source)
    numbers = _numbers(cells, block, source)
    if is_diagonal:
        return dense(shape, (np.arange(len(numbers)),) * 2, numbers)
    # A matrix is written row by row, but an array under "ndims" with its first axis fastest.
    return numbers.reshape(shape, order="F" if _AXES.search(block.text, 0, 2000) else "C")


def _numbers(cells: list[str], block: _Block, source: Source) -> np.ndarray:
    as_python = [cell.replace(",", "+").replace("+-", "-").replace(")", "j)") for cell in cells]
    numbers = ordinary_values(as_python)
    try:
        numbers = np.array([*map(cell_value, cells)], complex) if numbers is None else numbers
    except FormulaError as error:
        raise InputError(f"{source}, in {quoted(block.name)}: {error}.") from None
    return numbers if "complex" in block.kind or numbers.imag.any() else numbers.real


def _damaged(block: _Block, source: Source) -> InputError:
    return InputError(
        f"{quoted(block.name)} in {source} does not have the entries that its heading states; "
        "save it again."
    )
