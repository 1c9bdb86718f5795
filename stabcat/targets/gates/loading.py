"""The one way in for `--gate`: anything that stands for a gate or a channel becomes a `Target`."""

from __future__ import annotations

import os
import re
from typing import Any

import numpy as np

from ...errors import InputError
from ...reading.normalising import reverse_qubits
from ...reading.transcript import Transcript
from ...runtime.reporting import note
from ..loading import checked_endian, contents_of, load_numbers, sha256_of
from ..target import Kind, Target
from .names import is_gate_name, named_gate, unknown_gate
from .operators import operators_in

# No path and no matrix that is written out looks like this.
_LIKE_A_NAME = re.compile(r"\s*|[A-Za-z][\w-]*(\s*[:*^(][^\[{;\n]*)?")


def load_gate(given: Any, endian: str | None = None, read_as: str | None = None) -> Target:
    """A unitary, of the kind GATE, or a stack of Kraus matrices, of the kind CHANNEL.

    `endian` is the order of bare matrices. Names, circuits and the objects of other libraries have
    an order of their own, which it leaves alone.

    >>> load_gate("t*ccx").state.shape
    (16, 16)
    """
    endian = checked_endian(endian)
    if isinstance(given, Target):
        return given
    if isinstance(given, str) and (target := _named(given)):
        return target
    from ...reading.objects import describe  # here, so that a name does not wait for the readers
    from .libraries import library_operators

    is_text = isinstance(given, str | os.PathLike)
    name = os.fsdecode(given) if is_text else describe(given)
    subject = name if is_text else "The " + name.partition(" ")[2]
    if (numbers := library_operators(given, subject)) is not None:
        return _target(operators_in(numbers, subject), name, sha256_of(numbers.tobytes()))
    if target := _of_circuit(given, name):
        return target
    numbers, name, digest = load_numbers(given, read_as)
    operators = operators_in(numbers, "Standard input" if name == "-" else subject)
    if endian == "little":
        order = reverse_qubits(np.arange(operators.shape[-1]))
        operators = operators[..., order[:, None], order]
    return _target(operators, name, digest, Transcript(numbers=numbers))


def _named(text: str) -> Target | None:
    is_file = os.path.isfile(text) or os.path.isfile(text.rpartition(":")[0])  # noqa: PTH113
    if not is_gate_name(text):
        if _LIKE_A_NAME.fullmatch(text) and not is_file and not os.path.exists(text):  # noqa: PTH110
            raise unknown_gate(text, "a gate's name or a file")
        return None
    try:
        unitary = named_gate(text)
    except InputError:
        if is_file:
            return None
        raise
    if os.path.isfile(text):  # noqa: PTH113 (Path.is_file raises on a long name)
        note(f"Took {text} for the gate of that name; for the file, write ./{text}.")
    return _target(unitary, text, sha256_of(text), Transcript("name", text))


def _of_circuit(given: Any, name: str) -> Target | None:
    from ...reading.circuits.as_gate import circuit_gate

    if isinstance(given, np.ndarray):
        return None
    if name == "-" and (contents := contents_of(name)):
        given = contents[0].decode(errors="replace")
    if (circuit := circuit_gate(given)) is None:
        return None
    unitary, transcript = circuit.unitary(), Transcript("circuit")
    transcript.run = circuit
    contents = contents_of(given) if isinstance(given, str | os.PathLike) else None
    return _target(
        unitary, name, sha256_of(contents[0] if contents else unitary.tobytes()), transcript
    )


def _target(
    operators: np.ndarray, name: str, digest: str, transcript: Transcript | None = None
) -> Target:
    kind = Kind.GATE if operators.ndim == 2 else Kind.CHANNEL
    return Target(kind, operators + 0j, name, digest, transcript=transcript or Transcript())
