"""Numbers on their way to their places in a state, each with what it was written as."""

from __future__ import annotations

import cmath
import json
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from .columns.headings import part_keys
from .limits import quoted
from .normalising import join_parts
from .source import Source
from .text.arithmetic import FormulaError, Ket
from .text.cells import cell_value, ordinary_values
from .text.decoding import plain
from .transcript import MOST_ENTRIES

_COMPLEX_RECORDS = (["re", "im"], ["real", "imag"], ["r", "i"], ["re_", "im_"])


class Parts(NamedTuple):
    """An entry that was written in two. The second `needs_i` unless it has one of its own."""

    real: Any
    imaginary: Any
    needs_i: bool = True


class Proved(NamedTuple):
    """An entry of the target of an exact result."""

    text: str
    was_recognised: bool


@dataclass(frozen=True, eq=False)
class Entries:
    """`values` are complex. `written` has each as it was given, or is None if all are floats."""

    values: np.ndarray
    written: np.ndarray | None = None

    def moved(self, move: Callable[[np.ndarray], np.ndarray]) -> Entries:
        return Entries(move(self.values), None if self.written is None else move(self.written))

    def __getitem__(self, index: Any) -> Entries:
        return Entries(self.values[index], None if self.written is None else self.written[index])

    def __len__(self) -> int:
        return len(self.values)

    def shaped(self, *shape: int) -> Entries:
        return self.moved(lambda array: array.reshape(shape))

    def spread(self, places: Sequence[int], length: int) -> Entries:
        """With the last axis sent to these places, and zeros elsewhere."""

        def move(array: np.ndarray) -> np.ndarray:
            wide = np.zeros((*array.shape[:-1], length), array.dtype)
            wide[..., places] = array
            return wide

        return (self if length <= MOST_ENTRIES else Entries(self.values)).moved(move)


def joined(real: Entries, imaginary: Entries) -> Entries:
    has_i = bool(imaginary.values.imag.any())
    values = join_parts(real.values, imaginary.values.imag if has_i else imaginary.values)
    if real.written is None or imaginary.written is None:
        return Entries(values)
    written = np.frompyfunc(Parts, 3, 1)(real.written, imaginary.written, not has_i)
    return Entries(values, np.asarray(written, object))


def side_by_side(columns: Sequence[Entries]) -> Entries:
    written = [column.written for column in columns if column.written is not None]
    values = np.stack([column.values for column in columns], -1)
    return Entries(values, np.stack(written, -1) if len(written) == len(columns) else None)


def is_complex_record(dtype: np.dtype) -> bool:
    return [name.lower() for name in dtype.names or ()] in _COMPLEX_RECORDS


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def entries_of(array: np.ndarray, source: Source, lines: Sequence[int | None] = ()) -> Entries:
    """The numbers in an array of any type. `lines` are those of its cells, for a message."""
    if is_complex_record(array.dtype):
        return joined(*(entries_of(array[name], source) for name in array.dtype.names or ()))
    is_small = array.size <= 4 * MOST_ENTRIES
    if array.dtype.kind not in "biufcOU":
        raise InputError(f"{source} holds values of type {array.dtype}, not numbers.")
    if array.dtype.kind in "biufc":
        with np.errstate(all="ignore"):  # a long double that overflows is refused as infinite
            values = np.array(array, np.complex128, order="C")
        is_whole = is_small and array.dtype.kind in "iu"
        return Entries(values, array.astype(object) if is_whole else None)
    cells = array.ravel().tolist()
    # One decimal is enough to show that the state is not exact as written.
    is_small &= not any(type(c) is float or (isinstance(c, str) and "." in c) for c in cells[:8])
    if (numbers := _all_at_once(cells)) is None:
        numbers = np.zeros(len(cells), complex)
        for place, cell in enumerate(cells):
            try:
                numbers[place], cells[place] = _amplitude(cell)
            except FormulaError as error:
                line = lines[place] if lines else _line_with(cell, source.transcript.content)
                where = f"in entry {place} of a list, " * is_list(cell)
                raise InputError(f"{source.at(line)}: {where}{error}.") from None
    return Entries(numbers, np.fromiter(cells, object) if is_small else None).shaped(*array.shape)


def _all_at_once(cells: list[Any]) -> np.ndarray | None:
    kinds = set(map(type, cells))
    if kinds == {str}:
        return ordinary_values(cells)
    if kinds <= {float, complex, int}:
        try:
            numbers = np.array(cells, complex)
        except OverflowError:
            return None
        return numbers if np.isfinite(numbers).all() else None
    return None


def _line_with(cell: Any, text: Any) -> int | None:
    if not isinstance(text, str) or not (cell is None or isinstance(cell, str | bool | float)):
        return None
    place = text.find(json.dumps(cell, ensure_ascii=False))
    return text.count("\n", 0, place) + 1 if place >= 0 else None


def _amplitude(entry: Any) -> tuple[complex, Any]:
    """The value and the written form of a number, a string, [re, im] or a map of the two parts."""
    if isinstance(entry, Mapping) and (parts := part_keys([*map(str, entry)])):
        entry = [entry[key] for key in parts]
    if is_list(entry):
        if len(entry) != 2 or any(map(is_list, entry)):
            raise FormulaError(f"the lists differ in length, or {quoted(entry)} is not a number")
        (real, first), (imaginary, second) = map(_amplitude, entry)
        if real.imag or imaginary.imag:
            raise FormulaError(f"{quoted(entry)} is not a real and an imaginary part")
        return complex(real.real, imaginary.real), Parts(first, second)
    if isinstance(entry, str):
        entry = cell_value(re.sub(r"^([+-]?0),(?=[0-9]+$)", r"\1.", plain(entry).strip()))
    try:
        if isinstance(entry, bool):
            raise TypeError
        number = complex(entry)
    except OverflowError:
        raise FormulaError("a number is too large for a 64-bit float") from None
    except (TypeError, ValueError):
        shown = "a ket in a list" if isinstance(entry, Ket) else quoted(entry)
        raise FormulaError(f"{'null' if entry is None else shown} is not a number") from None
    if not cmath.isfinite(number):
        raise FormulaError(f"an amplitude is {'NaN' if cmath.isnan(number) else 'infinite'}")
    return number, entry
