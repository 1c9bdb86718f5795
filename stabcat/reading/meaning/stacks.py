"""The states along the axes of an array, and the parameters that lie along the same axes."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ...errors import InputError
from ...runtime.reporting import note
from ..document import Column, Table
from ..entries import Entries, entries_of, is_list, joined
from ..limits import quoted
from ..normalising import is_normalised_to_its_digits, is_state_length
from ..source import Claim, Source
from .claims import kind_of_key
from .folding import folded, hidden_density, is_density
from .parameters import Stack, mostly_normalised, parameters_in
from .shapes import is_one_qubit_density, is_state_shape
from .variables import Found, last_name, loaded, steps_of
from .wide_tables import SPAN, stack_of_rows

_STATES_TO_JUDGE_BY = 20


def stack_of_array(given: np.ndarray | Entries, source: Source) -> Stack:
    by_column = source.each == "column"
    are_objects = isinstance(given, np.ndarray) and given.dtype.kind in "OU"
    try:
        array = given if isinstance(given, Entries) else entries_of(given, source)
        is_numeric = (
            not are_objects or array.values.ndim > 1 or not any(map(is_list, np.asarray(given)))
        )
    except InputError:
        if not are_objects:
            raise
        is_numeric = False
    if isinstance(given, np.ndarray) and not is_numeric:  # each entry is read by itself
        if by_column and given.ndim < 2:
            raise source.fault("is no matrix, so it has no columns; for its entries, use --each")
        return Stack((np.moveaxis(given, -1, 0) if by_column else given).tolist(), {}, source)
    shape = array.values.shape
    subject = f"{quoted(source.part)} in " * bool(source.part) + source.name
    if len(shape) < 2:
        raise InputError(f"{subject} is a single run of numbers; for one state, leave out --each.")
    count = _scan_axes(array, source)
    ends = range(-count, 0) if by_column else range(count)
    states = array.moved(lambda values: np.moveaxis(values, ends, range(count)))
    if len(shape) == 2 and any(map(SPAN.fullmatch, source.words)):
        columns = [Column(states[:, place], source) for place in range(states.values.shape[1])]
        return stack_of_rows(Table(None, columns), source)
    axes, one = states.values.shape[:count], states.values.shape[count:]
    if not is_state_shape(one):
        other = "--each" if by_column else "--each-column"
        way_out = "--read-as A..B takes only its entries A to B, counted from 1"
        way_out = (
            f"try {other}" if is_state_shape(shape[1:] if by_column else shape[:-1]) else way_out
        )
        raise InputError(
            f"{subject} has the shape {' by '.join(map(str, shape))}, so along its "
            f"{'last' if by_column else 'first'} axis each state would have the shape "
            f"{' by '.join(map(str, one))}, which is no power of two; {way_out}"
            f"{', since states of qutrits are not supported' * (one[0] in (3, 9, 27, 81))}."
        )
    if len(one) == 1 and states.values.size and not source.words:
        _check_direction(states.values, subject, by_column)
    states = states.shaped(int(np.prod(axes)), *one)
    return Stack([states[place] for place in range(len(states))], {}, source, axes=axes)


def _scan_axes(array: Entries, source: Source) -> int:
    """One, unless only the blocks that a second axis cuts out are states."""
    shape = array.values.shape[:: -1 if source.each == "column" else 1]
    if len(shape) < 3 or 1 in shape[1:] or not array.values.size:
        return 1

    def are_states(count: int) -> bool:
        places = islice(np.ndindex(shape[:count]), _STATES_TO_JUDGE_BY)
        blocks = [array[(..., *p[::-1]) if source.each == "column" else p] for p in places]
        fits = [is_normalised_to_its_digits(b.values) or is_density(folded(b)) for b in blocks]
        return 2 * sum(fits) > len(fits)

    is_one_state = is_state_shape(shape[1:])
    if (is_one_state and source.words) or are_states(1) or not is_state_shape(shape[2:]):
        return 1
    return 2 if are_states(2) or not is_one_state else 1


def _check_direction(states: np.ndarray, subject: str, by_column: bool) -> None:
    rows = states[(0,) * (states.ndim - 2)]
    if not (is_state_length(len(rows)) and mostly_normalised(rows.T)):
        return
    taken, other, option = ("rows", "columns", "--each-column")
    if by_column:
        taken, other, option = ("columns", "rows", "--each")
    if states.ndim > 2 and len(rows) == len(rows.T) and not np.array_equal(rows, rows.T):
        raise InputError(
            f"{subject} is a stack of matrices whose rows and columns both have norm 1; swap its "
            "axes so that each state lies along the last, and use --each --read-as amplitude."
        )
    if not mostly_normalised(rows):
        raise InputError(
            f"The {other} of {subject} have norm 1 and its {taken} do not; use {option}, "
            f"or --read-as amplitude if the {taken} are the states."
        )
    if not by_column and not np.array_equal(rows, rows.T):
        note(f"Read the rows of {subject}; for eigenvectors as eigh returns them, use {option}.")


def of_one_kind(stack: Stack) -> Stack:
    """Numbers that could be amplitudes or a density matrix are the same for the whole stack."""
    states, source = stack.states, stack.source
    sample = [state for state in states[:200] if isinstance(state, Entries)]
    if not sample or source.words or source.claimed("density"):
        return stack
    if sample[0].values.shape == (2, 2) and not any(s.values.imag.any() for s in states):
        if 2 * sum(is_one_qubit_density(s.values, source) for s in sample) <= len(sample):
            source.note_reading("re,im", "density")
            return stack._replace(states=[joined(s[:, 0], s[:, 1]) for s in states])
        source.note_reading("density", "re,im")
    else:
        shape = sample[0].values.shape
        is_square = len(shape) > 1 and shape[0] == shape[1] and shape != (2,) * max(4, len(shape))
        mixed = [s for s in sample if not is_normalised_to_its_digits(s.values)]
        if is_square or not all(is_density(folded(s)) for s in sample[:_STATES_TO_JUDGE_BY]):
            return stack
        alone, pure = replace(source, each=""), sample[:_STATES_TO_JUDGE_BY]
        doubtful = mixed or [state for state in pure if state.values.imag.any()] or pure[-1:]
        if not any(hidden_density(state, alone, "flat") for state in doubtful):
            return stack
    return stack._replace(source=source.hearing([Claim("density", None, "holds density matrices")]))


def stack_of_runs(runs: dict[str, np.ndarray], source: Source) -> Stack:
    """Flat arrays of one length are the columns of a table, or else a state each."""
    arrays = list(runs.values())
    if source.each == "column" or all(re.fullmatch("arr_[0-9]+", name) for name in runs):
        note(f"Read each array of {source} as a state.")
        return Stack(arrays, {"column": list(runs)}, source)
    columns = [Column(array, source) for array in arrays]
    if is_state_length(len(arrays[0])) and not source.names:
        try:
            are_states = mostly_normalised(np.array([column.numbers for column in columns]))
        except InputError:
            are_states = False
        if are_states:
            raise InputError(
                f"Each array of {source} has norm 1; use --each-column if they are the states, or "
                "--read-as FIRST..LAST if they are the columns of a table."
            )
    return stack_of_rows(Table(list(runs), columns), source)


def parameters_beside(beside: Found, stack: Stack, is_nested: bool) -> dict[str, Any]:
    """Each axis takes the arrays of its length. Of two with one name, the nearer wins."""
    source, axes = stack.source, stack.axes or (len(stack.states),)
    columns, misfits = {}, []
    for path in sorted(beside, key=lambda path: len(steps_of(path))):
        variable = beside[path]
        name = last_name(path).lstrip("@") if "/" in path or is_nested else path
        fitting = [axis for axis, length in enumerate(axes) if length == variable.length]
        if variable.shape == axes or len(fitting) == 1:
            if (array := loaded(variable)) is None:
                note(f"Left out {quoted(path)} of {source}, which is no array.")
                continue
            shape = [
                k if variable.shape == axes or [a] == fitting else 1 for a, k in enumerate(axes)
            ]
            columns[name] = np.broadcast_to(np.reshape(array, shape), axes).ravel()
        elif fitting:
            note(f"Left out {quoted(path)} of {source}, since both axes have its length.")
        elif variable.length > 1 and not kind_of_key(name):
            misfits.append(f"{quoted(path)} has {variable.length}")
    if misfits:
        count, sizes = " by ".join(map(str, axes)), ", ".join(misfits[:8])
        note(f"{source} has {count} states, but {sizes} entries, so that is no parameter.")
    if len(axes) > 1:
        columns |= {f"index_{k}": places.ravel() for k, places in enumerate(np.indices(axes), 1)}
    return parameters_in(columns, replace(source, part=""))
