"""From OpenQASM text to a circuit, by the reader of its version."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import InputError
from ..source import Source
from .circuit import Circuit
from .pasting import unwrapped
from .qasm_text import is_qasm, prepared
from .refusals import needs_extra


def qasm_circuit(text: str, source: Source) -> Circuit | None:
    if not is_qasm(text := unwrapped(text)):
        return None
    qasm = prepared(text, source)
    source.transcript.content = qasm.code
    try:
        with within_the_stack(source):
            if qasm.version == 2:
                from .qasm2 import qasm2_circuit

                return qasm2_circuit(qasm.code, source)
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
