"""The states of a stack, each called by its place, as in states.npz[3] or vectors.npy[:,3]."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..reading import files, objects
from ..reading.document import Document
from ..reading.entries import Entries
from ..reading.limits import quoted
from ..reading.meaning.claims import claims_of_key, kind_of_key
from ..reading.meaning.parameters import Stack
from ..reading.meaning.states import stack_in, state_in
from ..reading.source import Source
from ..reading.transcript import Transcript
from ..stabiliser.counting import MAX_VECTOR_QUBITS
from .contents import contents_of, sha256_of, target_of
from .named import is_named
from .target import Target

MOST_STATES = 1_000_000
Load = Callable[..., Target]  # `load_target`, for an entry that is a name or an object


class Places(NamedTuple):
    """`name` starts a message, and `digest` is that of the file, or None for an object."""

    stack: Stack
    given: str
    name: str
    digest: str | None

    def suffix(self, place: int) -> str:
        indices = np.unravel_index(place, self.stack.axes) if len(self.stack.axes) > 1 else [place]
        return f"[{':,' * (self.stack.source.each == 'column')}{','.join(map(str, indices))}]"


def load_one_of(path: str, index: str, read_as: str | None, unnamed: Source, load: Load) -> Target:
    """The state of a stack that has this place, as `load_stack` writes it."""
    read = places_in(path, index.startswith("[:"), read_as, unnamed)
    places = range(len(read.stack.states))
    if (place := next((k for k in places if read.suffix(k) == index), None)) is None:
        there = f"{read.suffix(0)} to {read.suffix(places[-1])}"
        raise InputError(f"{read.name} has no state {index}, only {there}.")
    return target_at(read, place, unnamed.most_qubits, load)


def places_in(states: Any, by_column: bool, read_as: str | None, unnamed: Source) -> Places:
    """A stack may be as large as the widest single state."""
    each = "column" if by_column else "row"
    unnamed = replace(unnamed, most_qubits=MAX_VECTOR_QUBITS, each=each, takes_frame=False)
    if isinstance(states, str | os.PathLike):
        given = os.fsdecode(states)
        if not (contents := contents_of(states, None, unnamed)):
            one = "; a name is one state, so leave out --each" * is_named(given)
            raise InputError(f"There is no file {quoted(given, 200)} of many states{one}.")
        data, source = contents[0], contents[1].told(read_as)
        document = files.document_of(data, source)
        assert isinstance(document, Document)  # the formats of one state are not tried
        stack, digest = stack_in(document, source), sha256_of(data)
        given = name = given if not stack.part or given != source.name else f"{given}:{stack.part}"
    else:
        given, digest = objects.describe(states), None
        source = replace(unnamed, name=(name := "The " + given.partition(" ")[2])).told(read_as)
        stack = stack_in(objects.document_of_object(states, source), source)
    if not 0 < len(stack.states) <= MOST_STATES:
        count = f"{len(stack.states):,}" if stack.states else "no"
        raise source.fault(f"holds {count} states, but a scan takes 1 to a million")
    stack.source.check_names_used()
    return Places(stack, given, name, digest)


def target_at(read: Places, place: int, most_qubits: int, load: Load) -> Target:
    stack, index = read.stack, read.suffix(place)
    transcript = Transcript(has_floats=stack.source.transcript.has_floats)
    source = replace(
        stack.source, name=read.name + index, most_qubits=most_qubits, transcript=transcript
    )
    for key, values in stack.parameters.items():  # each state may have its own count of qubits
        if kind_of_key(key.rpartition(".")[2]) == "qubits":
            source = source.hearing(claims_of_key(key.rpartition(".")[2], values[place]))
    try:
        return _target_of(stack.states[place], source, read.given + index, read.digest, load)
    except InputError as error:
        if source.name in str(error):
            raise
        raise InputError(f"{source}: {str(error).rstrip('.')}.") from None


def _target_of(state: Any, source: Source, given: str, digest: str | None, load: Load) -> Target:
    if isinstance(state, InputError):
        raise state
    is_numeric = isinstance(state, np.ndarray) and state.dtype.kind in "biufc"
    if isinstance(state, Entries) or is_numeric or (digest and not isinstance(state, str)):
        numbers = state_in(state, source)
        return target_of(numbers, source, given, digest or sha256_of(numbers.tobytes()))
    if digest is None or is_named(state):
        words, counts_qubits = ",".join(source.words), source.keeps_idle_qubits
        target = load(
            state, source.endian, words, source.most_qubits, counts_qubits, source.repairs
        )
        return target if isinstance(state, str | os.PathLike) else replace(target, given=given)
    # A cell never names a file.
    reading = files.read_text(state, replace(source, is_typed=True, each=""))
    return target_of(reading.numbers, source, given, digest, reading.has_own_order)
