"""Gates by name: t, ccx, rz:0.3, fsim:pi/2,pi/6, qft:3, and tensor products and powers of them.

Each matrix is built from points of the unit circle alone, so one table serves floats and exact
numbers.
"""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...reading.limits import MAX_MATRIX_QUBITS, MAX_NESTING, quoted, too_many_qubits
from ..angles import MOST_RADIANS, angle_in, on_unit_circle

Angle = tuple[Fraction, bool]  # as `angle_in` gives it
Circle = Callable[[Fraction, bool], Any]  # from an angle to e^(i angle)


class Family(NamedTuple):
    """`qubits` is for each unit of the first argument, if the arguments are whole numbers."""

    qubits: int
    build: Callable[..., Any]
    example: str = ""
    meaning: str = "an angle, in radians or written like 3pi/8"


def _turn(circle: Circle, numerator: int, denominator: int = 1) -> Any:
    return circle(Fraction(numerator, denominator), True)


def _root_half(circle: Circle) -> Any:
    return (_turn(circle, 1, 4) + _turn(circle, -1, 4)) / 2


def _rotation(circle: Circle, generator: Any, angle: Angle, share: int = 2) -> np.ndarray:
    """exp(-i angle G / share), where the square of G is a diagonal projector."""
    back, forth = (circle(sign * angle[0] / share, angle[1]) for sign in (-1, 1))
    generator = np.array(generator)
    square = generator @ generator
    still = np.eye(len(square), dtype=int) - square
    return still + square * ((back + forth) / 2) + generator * ((back - forth) / 2)


def _fsim(circle: Circle, theta: Angle, phi: Angle) -> np.ndarray:
    matrix = _rotation(circle, np.diag([0, 1, 1, 0])[[0, 2, 1, 3]], theta, share=1)
    matrix[3, 3] = circle(-phi[0], phi[1])
    return matrix


def _qft(circle: Circle, n: int) -> np.ndarray:
    size, index = _root_half(circle) ** (n % 2) / 2 ** (n // 2), np.arange(1 << n)
    roots = np.array([size * _turn(circle, 2 * k, 1 << n) for k in range(1 << n)])
    return roots[np.outer(index, index) % (1 << n)]


def _adder(_: Circle, n: int) -> np.ndarray:
    """|a, b> goes to |a, a + b mod 2^n>."""
    a, b = np.divmod(np.arange(4**n), 1 << n)
    return np.eye(4**n, dtype=int)[:, a << n | (a + b) % (1 << n)]


def _haar(_: Circle, n: int, seed: int) -> np.ndarray:
    draws = np.random.default_rng(seed).normal(size=(2, 1 << n, 1 << n))
    unitary, triangle = np.linalg.qr(draws[0] + 1j * draws[1])
    return unitary * np.sign(triangle.diagonal())


def _phase_gate(numerator: int, denominator: int) -> Family:
    return Family(1, lambda circle: [[1, 0], [0, _turn(circle, numerator, denominator)]])


def _pauli(circle: Circle, letter: str) -> np.ndarray:
    i = _turn(circle, 1, 2)
    return np.array({"x": [[0, 1], [1, 0]], "y": [[0, -i], [i, 0]], "z": [[1, 0], [0, -1]]}[letter])


def _rotation_about(letters: str) -> Family:
    def build(circle: Circle, angle: Angle) -> np.ndarray:
        return _rotation(circle, reduce(np.kron, [_pauli(circle, x) for x in letters]), angle)

    return Family(len(letters), build, f"r{letters}:0.3")


def _root_of_x(circle: Circle) -> np.ndarray:
    return _rotation(circle, _pauli(circle, "x"), (Fraction(1, 2), True)) * _turn(circle, 1, 4)


_FAMILIES = {
    "i": _phase_gate(0, 1),
    "x": Family(1, lambda circle: _pauli(circle, "x")),
    "y": Family(1, lambda circle: _pauli(circle, "y")),
    "z": _phase_gate(1, 1),
    "s": _phase_gate(1, 2),
    "t": _phase_gate(1, 4),
    "sdg": _phase_gate(-1, 2),
    "tdg": _phase_gate(-1, 4),
    "h": Family(1, lambda circle: np.array([[1, 1], [1, -1]]) * _root_half(circle)),
    "sx": Family(1, _root_of_x),
    "swap": Family(2, lambda _: np.eye(4, dtype=int)[[0, 2, 1, 3]]),
    "iswap": Family(2, lambda circle: _fsim(circle, (Fraction(-1, 2), True), (Fraction(0), True))),
    "phase": Family(1, lambda circle, angle: [[1, 0], [0, circle(*angle)]], "phase:0.3"),
    **{f"r{axis}": _rotation_about(axis) for axis in ("x", "y", "z", "xx", "yy", "zz")},
    "fsim": Family(2, _fsim, "fsim:pi/2,pi/6", "two angles"),
    "qft": Family(1, _qft, "qft:3", "the number of qubits"),
    "adder": Family(2, _adder, "adder:2", "the number of bits of each register"),
    "haar": Family(1, _haar, "haar:3,0", "the number of qubits and a seed"),
}
_SIZED = ("qft", "adder", "haar")
_ALIASES = {"toffoli": "ccx", "fredkin": "cswap", "not": "x", "p": "phase"}
_HEAD = re.compile(rf"(?:c([0-9]{{1,9}})|(c*))({'|'.join([*_FAMILIES, *_ALIASES])})")
# The sign in 3*pi/8 joins no gates.
_OPERATORS = re.compile(r"(\*\*|\^⊗|\*(?!\s*(?:pi|π))|[\^()⊗])", re.IGNORECASE)
_WHOLE_NUMBER = re.compile(r"[0-9]{1,30}")


class Factor(NamedTuple):
    family: str
    controls: int
    arguments: tuple[Any, ...]

    @property
    def qubits(self) -> int:
        size = self.arguments[0] if self.family in _SIZED else 1
        return self.controls + _FAMILIES[self.family].qubits * size

    def matrix(self, circle: Circle = on_unit_circle) -> np.ndarray:
        inner = np.array(_FAMILIES[self.family].build(circle, *self.arguments))
        matrix = np.eye(1 << self.qubits, dtype=inner.dtype)
        matrix[-len(inner) :, -len(inner) :] = inner
        return matrix


def is_gate_name(text: str) -> bool:
    """Whether the text starts as a name does, so that any fault in it is a fault in a name."""
    head = re.split(r"[*^():⊗]", text.lstrip("( \t"), maxsplit=1)[0]
    return bool(_HEAD.fullmatch(head.strip().lower()))


def named_gate(text: str) -> np.ndarray:
    """The unitary that a name stands for. Controls come first, and qubit 1 is most significant.

    >>> named_gate("cs").diagonal().tolist()
    [(1+0j), (1+0j), (1+0j), 1j]
    """
    return reduce(np.kron, [factor.matrix() for factor in gate_factors(text)]) + 0j


def gate_factors(text: str) -> list[Factor]:
    if text.count("(") > MAX_NESTING:
        raise InputError(f"{quoted(text)} has more than {MAX_NESTING} brackets.")
    if call := re.match(r"\s*(\w+)\s*\((.*)\)\s*$", text):
        raise InputError(f"Write {quoted(f'{call[1]}:{call[2]}')} for {quoted(text)}.")
    pieces = [piece.strip() for piece in _OPERATORS.split(f"({text})") if piece.strip()][::-1]
    factors = _power(pieces, text)
    if pieces:
        raise _malformed(text)
    return factors


def unknown_gate(text: str, kinds: str = "a gate's name") -> InputError:
    head, colon, arguments = text.strip().lower().partition(":")
    usual = [*_FAMILIES, "toffoli", "fredkin", "cnot", "ccz", "ccx", "cswap", "cphase"]
    way_out = "names look like t, ccz, c4z, ccx, rz:0.3, fsim:pi/2,pi/6, qft:3 and t^2*ch."
    for name in difflib.get_close_matches(head[:100], usual, n=1, cutoff=0.7):
        example = _FAMILIES[name].example if name in _FAMILIES and not colon else ""
        way_out = f"did you mean {quoted(example or name + colon + arguments)}?"
    return InputError(f"{quoted(text, 200)} is not {kinds}: {way_out}")


def _malformed(text: str) -> InputError:
    return InputError(f"{quoted(text)} is not a tensor product of gates such as t^4 or t*ccz.")


def _power(pieces: list[str], text: str) -> list[Factor]:
    """A name or a bracket, with its power, from the end of `pieces`: the text in reverse."""
    piece, power = pieces.pop() if pieces else ")", 1
    if piece == "(":
        factors = _power(pieces, text)
        while (sign := pieces.pop() if pieces else "") in ("*", "⊗"):
            factors += _power(pieces, text)
        if sign != ")":
            raise _malformed(text)
    elif _OPERATORS.fullmatch(piece):
        raise _malformed(text)
    else:
        factors = [_single_gate(piece)]
    if pieces and pieces[-1] in ("^", "**", "^⊗"):
        pieces.pop()
        if not pieces or not _WHOLE_NUMBER.fullmatch(pieces[-1]) or not int(pieces[-1]):
            raise InputError(
                f"The power in {quoted(text)} counts copies side by side, so it must be a whole "
                "number from 1 up."
            )
        power = int(pieces.pop())
    if (n := power * sum(factor.qubits for factor in factors)) > MAX_MATRIX_QUBITS:
        count = f"at least {n}" if len(pieces) > 1 else n
        raise too_many_qubits(f"The gate {quoted(text)}", count, MAX_MATRIX_QUBITS)
    return factors * power


def _single_gate(text: str) -> Factor:
    head, colon, listed = (part.strip() for part in text.partition(":"))
    controls, name = 0, head.lower()
    while name not in _FAMILIES:
        if not (parts := _HEAD.fullmatch(name)):
            raise unknown_gate(text)
        controls += int(parts[1] or len(parts[2]))
        name = _ALIASES.get(parts[3], parts[3])
    family = _FAMILIES[name]
    if not family.example:
        if colon:
            raise InputError(f"{head} takes no arguments; for copies of it, write {head}^4.")
        return Factor(name, controls, ())
    arguments = [_argument(word.strip(), name, text) for word in listed.split(",")]
    if len(arguments) != family.example.count(",") + 1 or None in arguments or not arguments[0]:
        raise InputError(f"{quoted(text)} needs {family.meaning}, as in {family.example}.")
    return Factor(name, controls, tuple(arguments))


def _argument(word: str, family: str, text: str) -> Angle | int | None:
    if family in _SIZED:
        return int(word) if _WHOLE_NUMBER.fullmatch(word) else None
    angle = angle_in(word)
    if angle and abs(angle[0]) > MOST_RADIANS and not angle[1]:
        raise InputError(f"The angle in {quoted(text)} must be within {MOST_RADIANS} radians of 0.")
    return angle
