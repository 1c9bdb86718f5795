"""The stabiliser fidelity: the largest |<s|psi>|^2 over all stabiliser states s, or <s|rho|s>.

Its inverse bounds the extent from below (Bravyi et al., arXiv:1808.00128). A result's one term
is the closest state, with the coefficient <s|psi>, or <s|rho|s> if the state is mixed.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..proofs.cores import fidelity_bounds
from ..proofs.gap import DEFAULT_GAP, ROUNDING
from ..result_store.result import Result, decomposition_of
from ..runtime.deadline import check_time_limit
from .quantity import Proved, Quantity, Resources

if TYPE_CHECKING:
    from ..proofs.exact.proof import ExactProof
    from ..solvers.answer import Answer
    from ..targets.cores import Core
    from ..targets.target import Target
    from .searches import Searches


@dataclass(frozen=True)
class Fidelity(Quantity):
    name = "fidelity"
    title = "Stabiliser fidelity"
    relation = r"\approx"
    why_never_exact = None

    time_limit: float | None = None

    def __post_init__(self) -> None:
        check_time_limit(self.time_limit)

    def solve(self, target: Target, resources: Resources) -> Answer:
        if target.is_mixed:
            from ..solvers.pricing.fidelity import find_mixed_fidelity

            return find_mixed_fidelity(target.state, resources.workers, resources.deadline)
        from ..solvers.fidelity import find_fidelity

        return find_fidelity(
            target.vector, resources.workers, resources.deadline, resources.checkpoints
        )

    @classmethod
    def widened(cls, proved: Proved, core: Core, settings: dict[str, Any]) -> Proved:
        lower, upper = fidelity_bounds(proved.lower, proved.upper, core["distance"])
        return proved._replace(value=lower, lower=lower, upper=upper)

    @classmethod
    def prove(cls, result: Result, searches: Searches) -> Proved:
        state, target, claimed = (
            decomposition_of(result).rows()[0],
            result.target,
            min(result.upper, 1.0),
        )
        if target.ndim == 2:
            value = coefficient = float(np.vdot(state, target @ state).real)
            search_bound = searches.largest_expectation(result, target, claimed, both_signs=False)
            formula = "<s|target|s>"
        else:
            coefficient, formula = np.vdot(state, target), "<s|target>"
            value = float(abs(coefficient) ** 2)
            search_bound = searches.largest_overlap(result, target, claimed)
        problems = []
        if len(result.terms) != 1 or abs(result.terms[0].coefficient - coefficient) > ROUNDING:
            problems.append(f"Its one term must have the coefficient {formula}, but it does not.")
        return Proved(value, value, max(value, search_bound), DEFAULT_GAP, problems)

    def solve_exactly(
        self, entries: list[Any], answer: Answer, resources: Resources
    ) -> tuple[Answer, ExactProof]:
        from ..solvers.exact.fidelity import prove

        return prove(entries, answer, resources.workers, resources.deadline)

    @classmethod
    def check_exactly(cls, result: Result, proof: ExactProof, searches: Searches) -> list[str]:
        from ..proofs.exact.fidelity import check

        return check(proof, decomposition_of(result), searches.listing)

    @classmethod
    def script_claims(cls, result: Result) -> list[tuple[str, str]]:
        is_mixed = result.target.ndim == 2
        overlap = f"np.vdot(states[0], {'rho @ states[0]' if is_mixed else 'TARGET'})"
        value = "abs(x[0])" if is_mixed else "abs(x[0]) ** 2"
        return [
            (f"len(x) == 1 and abs({overlap} - x[0]) <= 1e-9", "the term is not the overlap"),
            (f"abs({value} - VALUE) <= 1e-9", "the term does not give the value"),
        ]
