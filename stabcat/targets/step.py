"""A step on the way from an input to the state that is computed on."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Any, ClassVar

import numpy as np


@dataclass(frozen=True)
class Step:
    """A value, which is saved with the result so that `verify` can take the same step again."""

    # In the 2-norm, between the saved state and the one that `verify` arrives at. Another machine
    # may round an input's amplitudes differently.
    tolerance: ClassVar[float] = 1e-10

    def applied_to(self, state: np.ndarray, subject: str) -> np.ndarray:
        """Raises InputError, which names the subject, if the step does not fit that state."""
        return state

    def named(self, before: str) -> str:
        """The words for its outcome, from those for its input."""
        return before

    @property
    def gate(self) -> dict[str, Any] | None:
        """The `qubits` and `form` of the gate, if this is the step from a gate to a state."""
        return None

    def to_json(self) -> dict[str, Any] | None:
        """None if the result has a field of its own for this step."""
        return None


@dataclass(frozen=True)
class Recognition(Step):
    """An exact state takes the place of floats that were rounded from it."""

    tolerance = 1e-4

    def named(self, before: str) -> str:
        return f"the state recognised in {before}"

    def to_json(self) -> dict[str, Any]:
        return {"step": "recognition"}


def name_after(given: str, steps: Iterable[Step]) -> str:
    return reduce(lambda name, step: step.named(name), steps, given)
