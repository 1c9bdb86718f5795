"""The noise channels of `--noise KIND:P`, and its ranges `KIND:A..B/K`."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any

import numpy as np

from ..errors import InputError
from ..reading.limits import quoted
from ..stabiliser.counting import qubits_of
from ..stabiliser.density import density_of
from .density import vector_if_exactly_pure
from .step import Step

_NUMBER = r"[+-]?(?:[0-9]+(?:\.[0-9]+|\.(?!\.))?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?"
_RANGE = re.compile(rf"\s*(\w+)\s*:\s*({_NUMBER})\s*\.\.\s*({_NUMBER})\s*/\s*([0-9]{{1,18}})\s*")
_MOST_STRENGTHS = 100_000
_WHITE = "white"
_SPELLINGS = {"depolarizing": "depolarising"}

# What becomes of one qubit's entries (00, 01, 10, 11) at the strength p, as a matrix.
# The second argument takes square roots, in floats or exactly.
ON_EACH_QUBIT: dict[str, Callable[[Any, Callable[[Any], Any]], list[list[Any]]]] = {
    "depolarising": lambda p, _: _transfer(p / 2, p / 2, 1 - p),
    "dephasing": lambda p, _: _transfer(0, 0, 1 - 2 * p),
    "damping": lambda p, root: _transfer(0, p, root(1 - p)),
}
KINDS = (*ON_EACH_QUBIT, _WHITE)


def _transfer(rise: Any, fall: Any, coherence: Any) -> list[list[Any]]:
    return [
        [1 - rise, 0, 0, fall],
        [0, coherence, 0, 0],
        [0, 0, coherence, 0],
        [rise, 0, 0, 1 - fall],
    ]


@dataclass(frozen=True)
class Noise(Step):
    """A channel and its strength. docs/inputs.md defines the kinds.

    >>> Noise.parse("damping:0.25").applied_to(np.array([0, 1j]), "|1>").real.tolist()
    [[0.25, 0.0], [0.0, 0.75]]
    """

    kind: str
    strength: float
    is_rounded: bool = field(default=False, compare=False)  # from more digits than a float has

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise InputError(f"The noise is one of {', '.join(KINDS)}, not {quoted(self.kind)}.")
        if not 0 <= self.strength <= 1:
            raise InputError(
                f"The strength of noise is a probability from 0 to 1, not {self.strength:g}."
            )

    @classmethod
    def parse(cls, text: object) -> Noise:
        match = isinstance(text, str) and re.fullmatch(rf"\s*(\w+)\s*:\s*({_NUMBER})\s*", text)
        if not match:
            raise InputError(
                f"Noise is written KIND:P, as in depolarising:0.1, not {quoted(text)}."
            )
        kind, strength = match[1].lower(), float(match[2])
        is_rounded = Decimal(match[2]) != Decimal(repr(strength))
        return cls(_SPELLINGS.get(kind, kind), strength, is_rounded)

    def named(self, before: str) -> str:
        return f"{before} --noise {self.kind}:{self.strength!r}"

    def to_json(self) -> dict[str, Any]:
        return {"step": "noise", **asdict(self)}

    def applied_to(self, state: np.ndarray, subject: str) -> np.ndarray:
        return vector_if_exactly_pure(self._on(density_of(state))) if self.strength else state

    def _on(self, rho: np.ndarray) -> np.ndarray:
        p, n = self.strength, qubits_of(len(rho))
        if self.kind == _WHITE:
            return (1 - p) * rho + p * np.eye(len(rho)) / len(rho)
        channel = np.reshape(ON_EACH_QUBIT[self.kind](p, lambda x: x**0.5), (2, 2, 2, 2))
        tensor = rho.reshape((2,) * 2 * n)
        for qubit in range(n):
            axes = (qubit, n + qubit)
            tensor = np.moveaxis(np.tensordot(channel, tensor, ((2, 3), axes)), (0, 1), axes)
        return np.ascontiguousarray(tensor).reshape(rho.shape)


def is_range(text: object) -> bool:
    return isinstance(text, str) and ".." in text


def noise_sequences(texts: Sequence[object]) -> list[tuple[Noise, ...]]:
    """The channels to apply in turn, for each combination of the strengths in their ranges."""
    choices = [noises_in(text) for text in texts]
    if (count := prod(map(len, choices))) > _MOST_STRENGTHS:
        raise InputError(
            f"These ranges of noise make {count:,} states, but at most {_MOST_STRENGTHS:,} may be."
        )
    return list(product(*choices))


def noises_in(text: object) -> list[Noise]:
    """The one channel of KIND:P, or the K of KIND:A..B/K, which include both ends.

    >>> [noise.strength for noise in noises_in("white:0.1..0.4/4")]
    [0.1, 0.2, 0.3, 0.4]
    """
    if not is_range(text):
        return [Noise.parse(text)]
    if not (match := _RANGE.fullmatch(str(text))):
        raise InputError(
            "A range of noise is written KIND:A..B/K for K values from A to B, "
            f"as in depolarising:0..0.5/11, not {quoted(text)}."
        )
    ends, count = [Noise.parse(f"{match[1]}:{end}") for end in match.group(2, 3)], int(match[4])
    if not 2 <= count <= _MOST_STRENGTHS:
        raise InputError(f"A range of noise has from 2 to {_MOST_STRENGTHS:,} values, not {count}.")
    # Exact steps, so that a tenth three times is 0.3, and a finer range meets a coarser one.
    first, last = (Fraction(repr(end.strength)) for end in ends)
    strengths = (first + (last - first) * step / (count - 1) for step in range(count))
    is_rounded = any(end.is_rounded for end in ends)
    return [Noise(ends[0].kind, float(strength), is_rounded) for strength in strengths]
