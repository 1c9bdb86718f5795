"""What a format yields: named arrays and tables, with all else that the file says."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..errors import InputError
from .columns.labels import are_labels, are_plainly_bits, places_of
from .entries import Entries, entries_of
from .limits import quoted
from .source import Source
from .text.cells import is_number
from .text.decoding import plain


class Column:
    """Text, numbers or objects under a heading, which become amplitudes or labels on demand."""

    is_rounded = False  # even where a cell looks exact

    def __init__(
        self, given: Sequence[Any] | np.ndarray | Entries, source: Source, lines: Any = ()
    ) -> None:
        if isinstance(given, Entries):
            self.entries, given = given, given.values
        self.given = given if isinstance(given, np.ndarray) else np.fromiter(given, object)
        self.source, self.lines = source, lines

    def __len__(self) -> int:
        return len(self.given)

    @cached_property
    def entries(self) -> Entries:
        entries = entries_of(self.given, self.source, self.lines)
        return Entries(entries.values) if self.is_rounded else entries

    @property
    def numbers(self) -> np.ndarray:
        return self.entries.values

    @cached_property
    def cells(self) -> list[str]:
        """The entries as labels, or to be quoted."""
        return self.given.tolist() if self.lines else [*map(cell_text, self.given.tolist())]

    @cached_property
    def head(self) -> list[str]:
        return [*map(cell_text, self.given[:64].tolist())]

    @cached_property
    def has_numbers(self) -> bool:
        return any(map(is_number, self.head)) or any(map(is_number, self.cells))

    @cached_property
    def is_whole(self) -> bool:
        """Whether the entries are all among 0, 1, 2, ..."""
        return all(map(str.isdigit, self.head)) and all(map(str.isdigit, self.cells))

    @cached_property
    def is_plainly_bits(self) -> bool:
        return not all("." in cell for cell in self.head) and are_plainly_bits(self.cells)

    @cached_property
    def are_labels(self) -> bool:
        is_fraction = any("." in cell and cell.rstrip("0")[-1] not in ".+e" for cell in self.head)
        return self.runs_on or (not (is_fraction and len(self) > 64) and are_labels(self.cells))

    @cached_property
    def counts_rows(self) -> bool:
        """Whether the labels are complete and in order, as 0, 1, 2, ... and 1, 2, 3, ... are."""
        in_order = list(range(len(self))), len(self)
        return self.runs_on or (self.are_labels and places_of(self.cells) == in_order)

    @cached_property
    def runs_on(self) -> bool:
        """A way round `places_of` for a long column of indices."""
        if len(self) < 100 or not are_labels(self.head) or not all(map(is_number, self.head)):
            return False
        first = self.numbers[0]
        return first in (0, 1) and np.array_equal(self.numbers, np.arange(len(self)) + first)

    def fault(self, place: int | None, clause: object) -> InputError:
        line = self.lines[place] if self.lines and place is not None else None
        return InputError(f"{self.source.at(line)}: {clause}.")


def cell_text(entry: Any) -> str:
    """An entry as a table would hold it, with nothing lost.

    >>> cell_text(3 + 0j), cell_text(0.5), cell_text(0.5j), cell_text([0, 1])
    ('3', '0.5', '0.5j', '[0, 1]')
    """
    if isinstance(entry, float | complex):
        number = complex(entry)
        return repr(number) if number.imag else repr(number.real).removesuffix(".0")
    if isinstance(entry, bytes):
        return entry.decode(errors="replace")
    return "" if entry is None else plain(str(entry)).strip()


class Table(NamedTuple):
    """Columns of one length. `faults` are those of single rows, in a table of many states."""

    header: list[str] | None
    columns: list[Column]
    faults: Mapping[int, str] = {}
    titles: Sequence[str] = ()


class Row(NamedTuple):
    line: int | None
    cells: list[str]

    @property
    def width(self) -> int:
        """The number of cells, without the empty ones at the end."""
        return next((p for p in range(len(self.cells), 0, -1) if self.cells[p - 1]), 0)


class Variable(NamedTuple):
    """An array or a table that is loaded only if it is chosen, with its `attributes`.

    One that `is_remark` may label or describe the state, but is not the state: text, an attribute,
    or a single value in JSON. `is_cells` marks a list whose entries may each be a whole state.
    """

    shape: tuple[int, ...]
    load: Callable[[], Any]
    is_remark: bool = False
    is_cells: bool = False
    attributes: Mapping[str, Any] = {}

    @property
    def length(self) -> int:
        """That of a row or a column, and otherwise 0."""
        sides = [side for side in self.shape if side != 1] or self.shape[:1]
        return sides[0] if len(sides) == 1 and not self.is_cells else 0


# A dict is a struct or a group, and a list is a cell array or an array of structs.
Tree: TypeAlias = "Variable | dict[str, Tree] | list[Tree]"


class Document(NamedTuple):
    """`remarks` are comments and titles, and `name` is what the text calls its only array."""

    tree: Tree
    remarks: Sequence[str] = ()
    name: str = ""
    separator: str = "."  # of the steps of a path
    close: Callable[[], None] = lambda: None


def variable_of(value: Any, is_remark: bool = False) -> Variable:
    """For an array or a table that is at hand."""
    # The labels of a table may leave out any number of zeros, so its size says nothing yet.
    shape = (2,) if isinstance(value, Table) else getattr(value, "shape", ())
    return Variable(shape, lambda: value, is_remark)


def unreadable(name: str, predicate: str, source: Source) -> Variable:
    """It stays among the choices, since the state may well be inside."""

    def load() -> np.ndarray:
        raise InputError(f"{quoted(name)} in {source} {predicate}.")

    return Variable((), load)


def dense(shape: tuple[int, ...], places: tuple[np.ndarray, ...], values: np.ndarray) -> np.ndarray:
    """The array that a sparse one stands for, once its shape has been checked."""
    array = np.zeros(shape, values.dtype)
    array.flat[np.ravel_multi_index(places, shape)] = values  # which refuses a place outside
    return array
