"""How far a circuit may unroll before it is refused. docs/circuits.md lists the same figures."""

from __future__ import annotations

import re

from ...errors import InputError
from ..limits import MAX_NESTING
from ..source import Source

MAX_CHARACTERS = 10_000_000
MAX_GATES = 1_000_000
MAX_UPDATES = 2**36  # gates times amplitudes
MAX_DECLARED_QUBITS = 10_000
MAX_CLASSICAL_BITS = 100_000
MAX_DEFINITIONS = 5_000
MAX_OPERATORS = 1_000
MAX_INCLUDES = 100
MAX_STEPS = 200_000  # of loops, calls and operations on whole registers
STEPS_PER_CHARACTER = 2  # so that a long file has room for what it spells out
MAX_ROOT_QUBITS = 8

STIM_TAG_OR_COMMENT = re.compile(r"(?<!rec)(?<!sweep)\[[^\[\]\n]*+\]|#.*")
_BLOCK = re.compile(r"\bREPEAT\s++([0-9]{1,30})\s*+\{|[{}]", re.IGNORECASE)


def past_limit(source: Source, most: int, things: str) -> InputError:
    return InputError(f"{source} is past the limit of {most:,} {things}.")


def check_characters(count: int, source: Source) -> None:
    if count > MAX_CHARACTERS:
        raise past_limit(source, MAX_CHARACTERS, "characters")


def check_gates(count: int, source: Source) -> None:
    if count > MAX_GATES:
        raise past_limit(source, MAX_GATES, "gates, once its loops and definitions are unrolled")


def check_statements(code: str, source: Source) -> None:
    """Both OpenQASM parsers overflow their stacks on a long expression, and Qiskit's crashes."""
    check_gates(code.count(";"), source)
    long = (statement for statement in code.split(";") if len(statement) > MAX_OPERATORS)
    for statement in long:
        # A list, such as the rows of a matrix, is no deeper than its longest entry.
        entries = (entry for entry in statement.split(",") if len(entry) > MAX_OPERATORS)
        if any(sum(map(entry.count, "+-*/^(")) > MAX_OPERATORS for entry in entries):
            raise past_limit(source, MAX_OPERATORS, "operators in an expression")


def check_registers(qubits: int, bits: int, source: Source) -> None:
    if qubits > MAX_DECLARED_QUBITS:
        raise InputError(
            f"{source} has {qubits} qubits, "
            f"which is past the limit of {MAX_DECLARED_QUBITS:,}, idle ones included."
        )
    if bits > MAX_CLASSICAL_BITS:
        raise past_limit(source, MAX_CLASSICAL_BITS, "classical bits")


def most_steps(text: str) -> int:
    return MAX_STEPS + STEPS_PER_CHARACTER * len(text)


def check_stim_size(text: str, source: Source) -> None:
    """Each name and each target counts as a gate, as often as it is repeated."""
    check_characters(len(text), source)
    code = STIM_TAG_OR_COMMENT.sub("", text).replace("*", " ")
    repeats, count, counted = [1], 0, 0
    for block in _BLOCK.finditer(code):
        count += repeats[-1] * (1 + _words(code[counted : block.start()]))
        counted = block.end()
        check_gates(count, source)
        if block[0] != "}":
            repeats.append(repeats[-1] * max(1, int(block[1] or 1)))
        elif len(repeats) > 1:
            repeats.pop()
        if len(repeats) > MAX_NESTING:
            raise past_limit(source, MAX_NESTING, "levels of nesting")
    check_gates(count + _words(code[counted:]), source)


def _words(code: str) -> int:
    return len(code.split(maxsplit=MAX_GATES))
