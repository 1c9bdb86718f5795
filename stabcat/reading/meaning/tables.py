"""A table with one state: in a row, as a matrix with its labels, or in columns with a role each."""

from __future__ import annotations

import re

import numpy as np

from ...errors import InputError
from ..columns.headings import role_of
from ..columns.labels import are_labels, are_paulis, are_plainly_bits
from ..document import Column, Table
from ..entries import Entries, side_by_side
from ..matrices import may_be_density
from ..normalising import is_normalised
from ..source import Claim, Source
from ..tables.titles import is_header
from ..text.cells import is_number
from .doubts import check_no_outcomes
from .folding import folded, hidden_density, is_density
from .headers import are_distinct
from .parameters import listed
from .placing import placed_on_both_axes
from .roles import read_columns
from .shapes import as_density, is_one_qubit_density, read_array
from .wide_tables import families_in, stack_of_rows

_AMPLITUDE_HEADING = re.compile(r"(?i)[ac]_?[0-9]|amp|alpha|coef|psi|re")


def read_table(table: Table, source: Source) -> Entries:
    header, columns = table.header, table.columns
    size, width = len(columns[0]), len(columns)
    if (
        size == 1 < width
        and header
        and (families_in(header) or _are_names(header[not header[0] :]))
    ):
        (state,), _, source, *_ = stack_of_rows(table, source)  # a stack of one
        if isinstance(state, InputError):
            raise source.fault(f"has a fault: {state}")
        if not isinstance(state, Entries):
            raise source.fault("has a whole state in a cell; use --each")
        are_amplitudes = any(map(_AMPLITUDE_HEADING.match, header)) or are_plainly_bits(header)
        if not (
            are_amplitudes
            or source.words
            or is_normalised(state.values.ravel())
            or source.claimed("density")
        ):
            raise source.fault(
                f"has numbers under {listed(header)} that do not have norm 1; if they are "
                "amplitudes, use --read-as amplitude"
            )
        return read_array(state, source)
    if size > source.most_rows << (width > 2 or source.is_one_run):
        source.check_length(size)
    is_named = header is not None and is_header(header) and not are_plainly_bits(header[1:])
    is_one_entry = (
        (is_named and width > 1) or "bits" in source.columns or columns[0].is_plainly_bits
    )
    may_be_matrix = not (is_named or source.names or len(source.columns) > 1)
    if source.is_one_run or (size == 1 and not is_one_entry):
        check_no_outcomes([cell for column in columns for cell in column.head], source)
        state = read_array(matrix_in(table, source, has_labels=False), source)
    else:
        matrix = _read_matrix(table, source) if may_be_matrix else None
        state = matrix or read_columns(columns, header, source)
    # Nothing in a bare run of real numbers shows whether every other one is an imaginary part.
    is_bare = not (source.words or source.is_typed or is_named) and 1 in (size, width)
    if is_bare and state.values.ndim == 1 and len(state) > 2 and not state.values.imag.any():
        source.note_reading("amplitude", "interleaved")
    return state


def _are_names(header: list[str]) -> bool:
    """Whether the words above some numbers name their columns, and are no title."""
    is_title = any(
        (w.isalpha() and role_of(w)) or (is_number(w) and not w.isalpha()) or w[-1:] in "=:"
        for w in header
    )
    return are_labels(header) or not is_title


def _has_side_labels(table: Table) -> bool:
    first, size = table.columns[0], len(table.columns[0])
    is_label = first.are_labels or not first.has_numbers
    return len(table.columns) == size + 1 > 2 and is_label and (size > 2 or bool(table.header))


def matrix_in(table: Table, source: Source, has_labels: bool = True) -> Entries:
    """All the numbers of a table. Those of a square are placed by the labels on its sides."""
    first = int(has_labels and _has_side_labels(table))
    matrix = side_by_side([column.entries for column in table.columns[first:]])
    if not has_labels or len(matrix) != len(table.columns) - first:
        return matrix
    top = (table.header or [])[first:]
    across = Column(top, source) if top and _are_names(top) else None
    return placed_on_both_axes(matrix, table.columns[0] if first else None, across)


def _read_matrix(table: Table, source: Source) -> Entries | None:
    """The state, if the table is a matrix of numbers and not columns with a role each."""
    header, columns = table.header, table.columns[_has_side_labels(table) :]
    size, width = len(columns[0]), len(columns)
    is_blocks = width > 2 and 2 * min(size, width) == max(size, width)
    if size * width > 8 * source.most_rows and width != size and not is_blocks and not header:
        raise source.too_many_numbers(size * width)  # before the cells are parsed
    if (size, width) == (4, 2) and not header:
        return _two_blocks(table, source)
    if width <= 4 and width != size and not is_blocks:
        return None
    if width == 1 or any(c.is_plainly_bits or not c.has_numbers for c in columns[:2]):
        return None
    numbers = side_by_side([column.entries for column in columns]).values
    if width == size == 2:
        top = (header or [])[-2:]
        is_square = source.wants_operators or (are_plainly_bits(top) and not are_paulis(top))
        is_square |= bool(numbers.imag.any()) and not columns[0].are_labels
        if not is_square and not is_one_qubit_density(numbers, source):
            return None
        if len(table.columns) > 2 and not source.wants_operators:
            return as_density(matrix_in(table, source), source)
    # Four columns that start with whole numbers may be two of labels, and re and im.
    elif width == 4 and size > 2 and columns[0].is_whole and columns[1].is_whole:
        has_labels = are_distinct(columns[:2]) and (
            columns[0].are_labels or (numbers.real % 1).any()
        )
        if has_labels and not (source.wants_operators or may_be_density(numbers)):
            return None
    return read_array(matrix_in(table, source), source)


def _two_blocks(table: Table, source: Source) -> Entries | None:
    """Four rows of two numbers are pairs, unless they are the two parts of a density matrix."""
    if not all(column.has_numbers and not column.is_plainly_bits for column in table.columns):
        return None
    numbers, steps = matrix_in(table, source), np.diff(table.columns[0].lines or range(4))
    if not source.says("density") and not is_density(folded(numbers)):
        return None
    if steps[1] > max(steps[0], steps[2]):
        source = source.hearing([Claim("hint", None, "has two blocks")])
    matrix = hidden_density(numbers, source, "re,im")
    return matrix and as_density(matrix, source)
