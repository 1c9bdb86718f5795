"""The reduced state that `--keep` asks for."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from ..errors import InputError
from ..reading.limits import quoted
from ..stabiliser.counting import qubits_of
from .density import vector_if_exactly_pure
from .step import Step


@dataclass(frozen=True)
class Keep(Step):
    """The qubits to keep, counted from 1 and in their new order.

    >>> Keep.parse("2, 1").named("ghz:3")
    'ghz:3 --keep 2,1'
    """

    qubits: tuple[int, ...]

    @classmethod
    def parse(cls, keep: Any) -> Keep:
        return cls(_qubit_numbers(keep))

    def named(self, before: str) -> str:
        return f"{before} --keep {','.join(map(str, self.qubits))}"

    def to_json(self) -> dict[str, Any]:
        return {"step": "keep", "qubits": list(self.qubits)}

    def axes_among(self, n: int, subject: str) -> list[int]:
        if max(self.qubits) > n:
            raise InputError(
                f"--keep names qubit {max(self.qubits)}, but the qubits of "
                f"{quoted(subject, 200)} are 1 to {n}."
            )
        return [qubit - 1 for qubit in self.qubits]

    def applied_to(self, state: np.ndarray, subject: str) -> np.ndarray:
        part = _reduced(state, self.axes_among(qubits_of(len(state)), subject))
        return vector_if_exactly_pure(part)


def _qubit_numbers(keep: Any) -> tuple[int, ...]:
    if isinstance(keep, str):
        numbers = [number for word in keep.split(",") for number in _numbers_in(word.strip())]
    else:
        numbers = list(keep) if np.iterable(keep) and not isinstance(keep, set) else [keep]
    if not numbers or not all(isinstance(q, Integral) and not isinstance(q, bool) for q in numbers):
        raise InputError(
            f"--keep takes qubits in order, such as 1,2,5 or 3..7, not {quoted(keep)}."
        )
    qubits = tuple(map(int, numbers))
    if min(qubits) < 1:
        raise InputError(f"--keep counts qubits from 1, so there is no qubit {min(qubits)}.")
    if len(set(qubits)) < len(qubits):
        raise InputError(
            f"--keep names qubit {Counter(qubits).most_common(1)[0][0]} more than once."
        )
    return qubits


def _numbers_in(word: str) -> Sequence[Any]:
    """A range includes both ends, and may run downwards. What is no number stays as it is.

    >>> list(_numbers_in("5..3"))
    [5, 4, 3]
    """
    if ends := re.fullmatch(r"([0-9]{1,4})\s*\.\.\s*([0-9]{1,4})", word):
        first, last = int(ends[1]), int(ends[2])
        return range(first, last + 1) or range(first, last - 1, -1)
    return [int(word) if re.fullmatch("[0-9]{1,9}", word) else word]


def _reduced(state: np.ndarray, axes: list[int]) -> np.ndarray:
    n, size = qubits_of(len(state)), 1 << len(axes)
    others = [axis for axis in range(n) if axis not in axes]
    order = np.arange(len(state)).reshape((2,) * n).transpose(axes + others).reshape(size, -1)
    if state.ndim == 2:
        return state[order[:, None], order[None]].sum(axis=2)
    rows = state[order]
    return rows @ rows.conj().T if others else rows.ravel()
