"""An input with many states becomes a target for each, or the error that says why not."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..reading import files, objects
from ..reading.arrays import read_array
from ..reading.limits import quoted
from ..reading.matrices import density_matrix
from ..reading.nested import read_nested
from ..reading.source import Source
from ..reading.stacks.from_files import stack_of_bytes
from ..reading.stacks.from_nested import stack_of_value
from ..reading.stacks.stack import Value
from ..reading.transcript import Transcript
from ..runtime.reporting import few_notes
from ..stabiliser.counting import MAX_VECTOR_QUBITS
from .loading import checked_endian, load_target, sha256_of, target_of
from .named import is_named
from .target import Target

MOST_STATES = 1_000_000


def load_stack(
    states: Any,
    by_column: bool,
    endian: str | None,
    read_as: str | None,
    counts_qubits: bool,
    repair: bool = False,
) -> tuple[list[Target | InputError], dict[str, list[Value]]]:
    """The states of a file, "-" or an object, and the parameters that lie beside them.

    Each is called by its place, as in states.npz[3] or vectors.npy[:,3].
    """
    endian, digest = checked_endian(endian), None
    if isinstance(states, str | os.PathLike):
        given = os.fsdecode(states)
        data, source = _contents(given, read_as)
        stack, digest = stack_of_bytes(data, source, by_column), sha256_of(data)
        is_named_part = not stack.part or given != source.name
        given = name = given if is_named_part else f"{given}:{stack.part}"
    else:
        given = objects.describe(states)
        name = "The " + given.partition(" ")[2]
        source = Source(name, most_qubits=MAX_VECTOR_QUBITS).told(read_as)
        stack = stack_of_value(states, source, by_column)
    if not 0 < len(stack.states) <= MOST_STATES:
        raise source.fault(f"holds {len(stack.states):,} states, but a scan takes 1 to a million")
    stack.source.check_names_used()
    targets: list[Target | InputError] = []
    with few_notes(source.name):
        for place, state in enumerate(stack.states):
            index = f"[:,{place}]" if by_column else f"[{place}]"
            one = replace(stack.source, name=name + index, keeps_idle_qubits=counts_qubits)
            one = replace(one, transcript=Transcript(), repairs=repair)
            try:
                targets.append(_target(state, one, given + index, digest, endian))
            except InputError as error:
                is_named_there = one.name in str(error)
                targets.append(
                    error if is_named_there else InputError(f"{one}: {str(error).rstrip('.')}.")
                )
    return targets, stack.parameters


def _contents(given: str, read_as: str | None) -> tuple[bytes, Source]:
    """A stack may be as large as the widest single state."""
    if given == "-":
        source = Source("Standard input", most_qubits=MAX_VECTOR_QUBITS).told(read_as)
        return files.standard_input_bytes(source), source
    if not (found := files.locate(given)):
        one = "; a name is one state, so leave out --each" * is_named(given)
        raise InputError(f"There is no file {quoted(given, 200)} of many states{one}.")
    path, words = found
    name = given.removesuffix(f":{words}") if words else given
    source = Source(name, most_qubits=MAX_VECTOR_QUBITS).told(words).told(read_as)
    return files.file_bytes(path, source), source


def _target(
    state: Any, source: Source, given: str, digest: str | None, endian: str | None
) -> Target:
    """`digest` is that of the file, and None for an object."""
    if isinstance(state, InputError):
        raise state
    if isinstance(state, np.ndarray) and state.dtype.kind in "biufc":
        if state.ndim == 2 and len(state) == len(state.T) > 1 and not source.words:
            numbers = density_matrix(state.astype(complex), source)
        else:
            numbers = read_array(state, source, pairs_are_usual=True)
        return target_of(numbers, source, given, digest or sha256_of(state.tobytes()), endian)
    if digest is None or (isinstance(state, str) and is_named(state)):
        target = load_target(
            state,
            endian,
            ",".join(source.words),
            source.most_qubits,
            source.keeps_idle_qubits,
            source.repairs,
        )
        return target if isinstance(state, str | os.PathLike) else replace(target, given=given)
    if not isinstance(state, str):
        return target_of(read_nested(state, source), source, given, digest, endian)
    reading = files.read_text(state, replace(source, is_typed=True))  # a cell never names a file
    return target_of(
        reading.numbers, source, given, digest, None if reading.has_own_order else endian
    )
