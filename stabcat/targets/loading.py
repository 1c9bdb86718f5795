"""The one way in: anything that stands for a state becomes a `Target`."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..reading.limits import quoted
from ..reading.normalising import unit
from ..reading.source import Source
from ..reading.transcript import Transcript
from ..runtime.reporting import note
from ..stabiliser.counting import MAX_QUBITS, MAX_VECTOR_QUBITS
from ..stabiliser.state import StabiliserState
from .contents import contents_of, sha256_of, target_of
from .named import is_named, named_state, unknown_name
from .target import Target

if TYPE_CHECKING:
    from ..reading.files import Reading

_WRITTEN_OUT = re.compile(r"[|\u2223\[{\n]|\\ket|^[\s(+\-\u2212.]*[0-9].*[,; ]|\(.*,", re.DOTALL)
_PLACE = re.compile(r"(.+)(\[(?::, ?)?[0-9]+(?:, ?[0-9]+)?\])")
_EXTENSION = re.compile(r"\.[A-Za-z][A-Za-z0-9]{1,4}(:[^/]*)?$")


def load_target(
    state: Any,
    endian: str | None = None,
    read_as: str | None = None,
    most_qubits: int = MAX_QUBITS,
    counts_qubits: bool = False,
    repair: bool = False,
    takes_frame: bool = False,
) -> Target:
    """Read a name, a ket, a path, "-" or an object; docs/inputs.md lists the forms.

    `endian` is the order of bare amplitudes. Names, generators, circuits and the objects of other
    libraries have an order of their own, which it leaves alone. `most_qubits` is the size of the
    largest vector to take, up to 24. A caller that `counts_qubits` gets a circuit's idle ones too.
    With `repair`, a matrix stands for the nearest density matrix, however far that is.
    One that `takes_frame` may get a wide circuit's few qubits, with the Clifford in its transcript.
    """
    most_qubits = min(most_qubits, MAX_VECTOR_QUBITS)
    endian = checked_endian(endian)
    unnamed = Source(
        quoted(state) if isinstance(state, str) else "The input",
        most_qubits=most_qubits,
        keeps_idle_qubits=counts_qubits,
        takes_frame=takes_frame,
        repairs=repair,
        endian=endian,
    )
    unnamed.told(read_as).check_counts_words()
    if isinstance(state, Target):
        return state
    if isinstance(state, StabiliserState):
        state = f"id:{state.n},{state.state_id}"
    if isinstance(state, str) and is_named(state):
        try:
            return _load_name(state, endian, most_qubits)
        except InputError:
            if not os.path.isfile(state) and not os.path.isfile(state.rpartition(":")[0]):  # noqa: PTH113
                raise
    if isinstance(state, str | os.PathLike):
        return _load_text_or_file(state, endian, read_as, unnamed)
    return _load_object(state, endian, read_as, unnamed)


def load_numbers(given: Any, read_as: str | None = None) -> tuple[np.ndarray, str, str]:
    """A square matrix or a stack of them, with no meaning as a state; its name; and its hash.

    `given` is a path, "-", typed text or anything like an array.
    """
    from ..reading import files, objects

    unnamed = Source("", wants_operators=True)
    if not isinstance(given, str | os.PathLike):
        name = objects.describe(given)
        source = replace(unnamed, name="The " + name.partition(" ")[2]).told(read_as)
        numbers = _numbers_of_object(given, source)
        data = numbers.tobytes()
    else:
        name = os.fsdecode(given)
        data, source = contents_of(given, read_as, unnamed) or _typed(given, read_as, unnamed)
        numbers = files.read_bytes(data, source).numbers
    if numbers.ndim not in (2, 3) or numbers.shape[-1] != numbers.shape[-2]:
        raise source.fault("is neither a square matrix nor a stack of them")
    return numbers, name, sha256_of(data)


def _typed(state: Any, read_as: str | None, unnamed: Source) -> tuple[bytes, Source]:
    """Text that names no file, and so must hold the numbers itself."""
    given = os.fsdecode(state)
    if not isinstance(state, str) or (_EXTENSION.search(given) and not given.endswith(".T")):
        raise InputError(f"There is no file {quoted(given, 200)}.")
    if not _WRITTEN_OUT.search(given):
        raise unknown_name(given, "a state name or a file")
    source = replace(unnamed, name=quoted(given), is_typed="\n" not in given).told(read_as)
    return given.encode(errors="replace"), source


def checked_endian(endian: str | None) -> str | None:
    if endian is not None and (endian := str(endian).lower()) not in ("big", "little"):
        raise InputError(f"The endian is big or little, not {quoted(endian)}.")
    return endian


def _load_name(name: str, endian: str | None, most_qubits: int) -> Target:
    state = named_state(name, most_qubits)
    if "pauli" in name.lower():
        _note_label_order(endian)
    if os.path.isfile(name):  # noqa: PTH113 (Path.is_file raises on a long name)
        note(f"Took {name} for the state of that name; for the file, write ./{name}.")
    state = unit(state) if state.ndim == 1 else state
    return Target.of(state, name, sha256_of(name), transcript=Transcript("name", name))


def _load_text_or_file(
    state: Any, endian: str | None, read_as: str | None, unnamed: Source
) -> Target:
    from ..reading import files

    given = os.fsdecode(state)
    contents = None
    try:
        contents = contents_of(state, read_as, unnamed)
        reading = contents and files.read_bytes(*contents)
    except InputError:
        if os.path.exists(given) or not _PLACE.fullmatch(given):  # noqa: PTH110
            raise
        reading = None  # a variable may have brackets in its name, but this one has not
    if not reading and (place := _PLACE.fullmatch(given)) and files.locate(place[1]):
        from .places import load_one_of

        return load_one_of(place[1], place[2].replace(" ", ""), read_as, unnamed, load_target)
    contents = contents or _typed(state, read_as, unnamed)
    return _target_of_file(reading or files.read_text(given, contents[1]), *contents, given, endian)


def _target_of_file(
    reading: Reading, data: bytes, source: Source, given: str, endian: str | None
) -> Target:
    _note_qiskit_order(data, endian, source)
    if reading.format_name == "generators":
        _note_label_order(endian)
    return target_of(reading.numbers, source, given, sha256_of(data), reading.has_own_order)


def _load_object(state: Any, endian: str | None, read_as: str | None, unnamed: Source) -> Target:
    from ..reading import objects

    given = objects.describe(state)
    source = replace(unnamed, name="The " + given.partition(" ")[2]).told(read_as)
    numbers = None if type(state) is np.ndarray else objects.state_with_own_order(state, source)
    has_own_order = numbers is not None
    if numbers is None:
        numbers = _numbers_of_object(state, source)
    else:
        if isinstance(state, list | tuple) or type(state).__module__.startswith("stim"):
            source.transcript.format_name = "generators"
        if isinstance(state, list | tuple) and isinstance(state[0], str):
            _note_label_order(endian)
    is_numeric = isinstance(state, np.ndarray) and not state.dtype.hasobject
    digest = sha256_of((state if is_numeric else numbers).tobytes())
    return target_of(numbers, source, given, digest, has_own_order)


def _numbers_of_object(value: Any, source: Source) -> np.ndarray:
    from ..reading.meaning.states import is_unit_vector, numbers_in
    from ..reading.objects import document_of_object

    source.transcript.format_name = "object"
    if type(value) is np.ndarray and value.dtype.char in "dD" and is_unit_vector(value, source):
        return value.astype(complex)
    return numbers_in(document_of_object(value, source), source)


def _note_label_order(endian: str | None) -> None:
    if endian == "little":
        note(
            "--endian little leaves Pauli labels alone: the first letter is qubit 1. "
            "Qiskit writes its qubit 0 last, so reverse each label that came from it."
        )


def _note_qiskit_order(data: bytes, endian: str | None, source: Source) -> None:
    if endian is None and re.search(rb"(Statevector|DensityMatrix)\(", data[:1000]):
        note(f"Read {source} in the order written; --endian little makes Qiskit's qubit 0 qubit 1.")
