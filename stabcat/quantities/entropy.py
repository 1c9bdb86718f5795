"""The stabiliser Renyi entropy: log2(sum of |<P>|^(2 alpha) / sum of <P>^2) / (1 - alpha), in bits.

The sums are over all Paulis, and at alpha = 1 it is the limit. It is 0 for stabiliser states, and
adds over products (Leone, Oliviero and Hamma, arXiv:2106.12587). See docs/large-states.md.
"""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..proofs.gap import DEFAULT_GAP
from ..runtime.deadline import Deadline, check_time_limit
from ..runtime.reporting import progress
from ..targets.cores import EXACT_DISTANCE, Core
from .quantity import Proved, Quantity, Resources
from .settings import setting_in, settings_of

if TYPE_CHECKING:
    from ..result_store.result import Result
    from ..solvers.answer import Answer
    from ..targets.target import Target
    from .searches import Searches

_LARGEST_ALPHA = 1000  # past which rounding in <I> = 1 would show
# What takes seconds, by the plain route and by the solver's.
_PLAIN_QUBITS, _QUICK_QUBITS = 12, 16
_QUBITS_WORTH_SAVING = 4  # each is three quarters of the work


@dataclass(frozen=True)
class Entropy(Quantity):
    name = "entropy"
    title = "Stabiliser entropy"
    has_terms = False

    alpha: float = 2.0
    time_limit: float | None = None

    def __post_init__(self) -> None:
        is_number = isinstance(self.alpha, Real) and not isinstance(self.alpha, bool)
        if not (is_number and 0 <= self.alpha <= _LARGEST_ALPHA):
            raise InputError(
                f"Alpha must be a number from 0 to {_LARGEST_ALPHA}, not {self.alpha}."
            )
        object.__setattr__(self, "alpha", float(self.alpha))
        check_time_limit(self.time_limit)

    def takes_core(self, core: Core, nullity: int, subject: str) -> bool:
        """The whole state gives an exact value where a near core would give only bounds."""
        n = core["n"]
        saves_much = n > _QUICK_QUBITS and n - nullity >= _QUBITS_WORTH_SAVING
        return core["distance"] <= EXACT_DISTANCE or n > self.measure.pure or saves_much

    def reusable(self, saved: list[Result]) -> Result | None:
        same = (old for old in saved if settings_of(old).get("alpha") == self.alpha)
        return super().reusable(list(same))

    def solve(self, target: Target, resources: Resources) -> Answer:
        from ..solvers.entropy.summing import find_entropy

        means = resources.workers, resources.deadline, resources.checkpoints
        return find_entropy(target.state, self.alpha, *means)

    @classmethod
    def widened(cls, proved: Proved, core: Core, settings: dict[str, Any]) -> Proved:
        from ..proofs.entropy import nearby_bounds

        if core["distance"] <= EXACT_DISTANCE:
            return proved
        near = setting_in(settings, "alpha"), core["n"], core["distance"]
        lower, upper = nearby_bounds(proved.lower, *near)[0], nearby_bounds(proved.upper, *near)[1]
        return proved._replace(lower=lower, upper=upper)

    @classmethod
    def is_quick_to_verify(cls, result: Result) -> bool:
        return result.n <= _QUICK_QUBITS

    @classmethod
    def prove(cls, result: Result, searches: Searches) -> Proved:
        """There is no witness, so the value is computed again."""
        alpha = settings_of(result).get("alpha")
        if type(alpha) not in (int, float) or not 0 <= alpha <= _LARGEST_ALPHA:  # type: ignore[operator]
            return Proved.nothing("Its provenance does not say which alpha it is for.")
        if not (cls.is_quick_to_verify(result) or searches.independent):
            return Proved.unchecked(
                result,
                f"An entropy of {result.n} qubits takes minutes or more, so it was not computed "
                "again; --independent does that.",
            )
        value = _recomputed(result, setting_in(settings_of(result), "alpha"), searches)
        # A run that was cut short claims only that the entropy lies between its bounds.
        is_estimate = not result.certified and result.lower <= result.value <= result.upper
        return Proved(result.value if is_estimate else value, value, value, DEFAULT_GAP, [])

    @classmethod
    def remarks(cls, result: Result) -> list[tuple[str, str]]:
        from ..proofs.entropy import NEGLIGIBLE

        alpha = setting_in(settings_of(result), "alpha")
        cut = f"; expectations under {NEGLIGIBLE:g} count as 0" * (alpha < 0.5)
        return [("alpha", f"{alpha:g}, in bits{cut}")]


def _recomputed(result: Result, alpha: float, searches: Searches) -> float:
    if searches.takes_plain_route(is_quick=result.n <= _PLAIN_QUBITS):
        from ..proofs.entropy import plain_entropy

        with progress("Verifying", 1) as report:
            return plain_entropy(result.target, alpha, report)
    from ..solvers.entropy.summing import find_entropy

    return find_entropy(result.target, alpha, searches.workers, Deadline()).value
