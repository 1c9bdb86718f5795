"""What the quantities from measured counts share: their confidence, reuse, and first checks."""

from __future__ import annotations

from dataclasses import dataclass, replace
from decimal import Context, Decimal
from math import isclose
from numbers import Real
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ..errors import InputError
from ..proofs.counts import Shots, are_counts
from ..proofs.gap import ROUNDING
from .quantity import Proved, Quantity
from .settings import setting_in, settings_of

if TYPE_CHECKING:
    from ..result_store.result import Result
    from ..targets.target import Target
    from .searches import Searches

FINISHED = "finished"
# Another machine's fit may end on the other side of a threshold that it nearly meets.
LENIENCY = 1.02


@dataclass(frozen=True)
class Measured(Quantity):
    is_of_a_state = False
    is_statistical = True
    has_terms = False
    # The settings that the claim depends on. `statistics` repeats them.
    stated: ClassVar[tuple[str, ...]] = ("confidence",)

    confidence: float = 0.95

    def __post_init__(self) -> None:
        if not (is_number(self.confidence) and 0.5 <= self.confidence < 1):
            raise InputError(
                "The confidence must be a probability from 0.5 to below 1, such as 0.95, "
                f"not {self.confidence}."
            )
        object.__setattr__(self, "confidence", float(self.confidence))

    def reusable(self, saved: list[Result]) -> Result | None:
        finished = (old for old in saved if old.provenance.get("status") == FINISHED)
        return next((old for old in finished if self._is_stated_in(settings_of(old))), None)

    @classmethod
    def carried_to(cls, result: Result, state: np.ndarray) -> Result | None:
        return result if _is_same_matrix(result.target, state) else None

    @classmethod
    def standing(cls, result: Any) -> str:
        return f"at {percent(setting_in(settings_of(result), 'confidence'))} confidence"

    def statistics_of(self, shots: Shots) -> dict[str, Any]:
        sizes = {"shots": int(shots.per_basis.sum()), "bases": len(shots.bases)}
        return {name: getattr(self, name) for name in self.stated} | sizes

    @classmethod
    def prove(cls, result: Result, searches: Searches) -> Proved:
        from ..solvers.counts.consistency import are_consistent

        statistics = result.statistics or {}
        if not result.counts or not are_counts(result.counts):
            return Proved.nothing("It has no counts, or they do not have the form of counts.")
        try:
            quantity = cls(**{name: statistics[name] for name in cls.stated})
        except (KeyError, InputError):
            return Proved.nothing(f"Its statistics lack a valid {' or '.join(cls.stated)}.")
        shots, consistent = Shots.of(result.counts), statistics.get("consistent")
        if result.n != shots.n or not _is_same_matrix(result.target, shots.linear_inversion()):
            return Proved.nothing("Its target is not the linear inversion of its counts.")
        problems = [
            f"Its counts have {value} {name}, not {statistics.get(name)}."
            for name, value in quantity.statistics_of(shots).items()
            if statistics.get(name) != value
        ]
        if not quantity._is_stated_in(settings_of(result)):
            problems.append("Its statistics and its provenance name different settings.")
        if result.terms or result.symmetry:
            problems.append("It has terms or a symmetry, which it cannot have.")
        systematic = getattr(quantity, "systematic", 0.0)
        leniency = LENIENCY if consistent else 1 / LENIENCY
        if are_consistent(shots, systematic, leniency) is not consistent:
            problems.append("It is wrong about whether one state explains its counts.")
        proved = quantity.recomputed(replace(result, statistics=statistics), shots, searches)
        if not proved.problems:
            problems += _wrong_numbers(result, proved)
        return proved._replace(problems=problems + proved.problems)

    def recomputed(self, result: Result, shots: Shots, searches: Searches) -> Proved:
        """The value and its bounds, once the counts and the settings have been checked."""
        raise NotImplementedError

    def _is_stated_in(self, settings: dict[str, Any]) -> bool:
        return all(settings.get(name) == getattr(self, name) for name in self.stated)


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def is_about(claimed: Any, value: float) -> bool:
    return is_number(claimed) and isclose(claimed, value, rel_tol=1e-7, abs_tol=1e-7)


def _is_same_matrix(first: np.ndarray, second: np.ndarray) -> bool:
    return first.shape == second.shape and bool(np.abs(first - second).max() <= ROUNDING)


def _wrong_numbers(result: Result, proved: Proved) -> list[str]:
    upper = np.inf if result.upper is None else result.upper
    claims = [
        ("value", result.value, proved.value),
        ("lower bound", result.lower, proved.lower),
        ("upper bound", upper, proved.upper),
    ]
    return [
        f"The {name} is {value:.9g}, not {claimed:.9g}."
        for name, claimed, value in claims
        if not is_about(claimed, value)
    ]


def fits_reversed(target: Target, systematic: float) -> bool:
    """Whether one state would explain the counts if their bit strings ran the other way."""
    from ..solvers.counts.consistency import are_consistent

    other = getattr(target, "other_order", None)
    return bool(other and other != target.counts and are_consistent(Shots.of(other), systematic))


def remark_on_order(statistics: dict[str, Any]) -> list[tuple[str, str]]:
    hint = (
        "one state does explain them with the bit strings reversed, as Qiskit writes them; "
        "use --read-as reversed-outcomes, or leave it out if it was given"
    )
    return [("bit order", hint)] if statistics.get("fits_reversed") else []


def data_text(statistics: dict[str, Any]) -> str:
    shots, bases = (setting_in(statistics, name) for name in ("shots", "bases"))
    return f"From {shots:,.0f} shots in {bases:.0f} Pauli bases"


def percent(confidence: float) -> str:
    return f"{100 * confidence:.12g}%"


def rounded(bound: float, digits: int, direction: str) -> str:
    """
    >>> rounded(1.2089, 3, "ROUND_FLOOR"), rounded(0.01201, 2, "ROUND_CEILING")
    ('1.20', '0.013')
    """
    return f"{Context(digits, direction).plus(Decimal(repr(float(bound)))):f}" if bound else "0"
