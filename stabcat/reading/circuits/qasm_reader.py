"""From OpenQASM text to a circuit, by the reader of its version."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ...errors import InputError
from ...runtime.reporting import note
from ..source import Source
from .pasting import unwrapped
from .qasm_text import is_qasm, prepared
from .refusals import needs_extra

if TYPE_CHECKING:
    from .circuit import Circuit


def qasm_circuit(text: str, source: Source) -> Circuit | None:
    if not is_qasm(text := unwrapped(text)):
        return None
    with within_the_stack(source):
        qasm = prepared(text, source)
    source.transcript.content = qasm.code
    if qasm.dialect in ("Qibo", "Quantinuum") and re.search(r"\bcu3\s*+\(", qasm.code):
        note(f"{source} is {qasm.dialect}'s, whose cu3 has another phase than Qiskit's.")
    try:
        with within_the_stack(source):
            if qasm.version == 2:
                from .qasm2 import qasm2_circuit

                return qasm2_circuit(qasm, source)
            from .qasm3.program import qasm3_circuit

            return qasm3_circuit(qasm, source)
    except ImportError:
        raise needs_extra(source, f"OpenQASM {qasm.version}", "qiskit") from None


@contextmanager
def within_the_stack(source: Source) -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise InputError(
            f"{source} nests its definitions, calls or expressions past the limit of Python's "
            "stack; write them out flat."
        ) from None
