"""The generalised robustness: the least sum of x >= 0 with sum of x_s |s><s| >= rho.

It is the extent if rho is pure, and 1 exactly for mixtures of stabiliser states (Seddon et al.,
arXiv:2002.06181). docs/methods/robustness.md has the method.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..proofs.cores import extent_bounds
from ..proofs.gap import MIXED_GAP
from ..result_store.certificate import answer_in
from ..result_store.result import Result, decomposition_of
from ..stabiliser.density import density_of
from ..targets.target import Target
from .extent import Extent
from .quantity import Proved, Resources
from .robustness import Robustness, malformed, scaled_witness
from .settings import reaches_value, saved_gap, tightest

if TYPE_CHECKING:
    from ..solvers.answer import Answer
    from ..targets.cores import Core
    from .searches import Searches


@dataclass(frozen=True)
class GeneralisedRobustness(Robustness):
    name = "generalised_robustness"
    title = "Generalised robustness"
    relation = r"\preceq"
    why_never_exact = (
        "The generalised robustness is a semidefinite program, which has no exact proofs here; "
        "for a pure state it is the extent, which `solve --exact` proves."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.method == "basis":
            raise InputError("The generalised robustness has no method basis; leave out --method.")

    def solve(self, target: Target, resources: Resources) -> Answer:
        from ..solvers.robustness.methods import find_generalised_robustness, from_extent

        rho = density_of(target.state)
        extents = [] if target.is_mixed else resources.saved_results(Extent, target.state)
        if extent := tightest(extents, self.gap / 2):
            return from_extent(rho, target.state, answer_in(extent), self.gap, resources.deadline)
        means = resources.workers, resources.deadline, resources.checkpoints
        return find_generalised_robustness(rho, self.gap, *means)

    @classmethod
    def widened(cls, proved: Proved, core: Core, settings: dict[str, Any]) -> Proved:
        lower, upper = extent_bounds(proved.lower, proved.upper, core["n"], core["distance"])
        return proved._replace(value=upper, lower=lower, upper=upper)

    @classmethod
    def prove(cls, result: Result, searches: Searches) -> Proved:
        from ..proofs.robustness import generalised_lower_bound, generalised_upper_bound

        if problem := malformed(result):
            return Proved.nothing(problem)
        if any(term.coefficient.real < 0 for term in result.terms):
            return Proved.nothing("Its weights must not be negative, but one is.")
        rho, witness = density_of(result.target), scaled_witness(result)
        search_bound = searches.largest_expectation(result, witness, 0.0, both_signs=False)
        upper = generalised_upper_bound(rho, decomposition_of(result), result.symmetry)
        lower = min(generalised_lower_bound(rho, witness, search_bound), upper)
        return Proved(upper, lower, upper, saved_gap(result, MIXED_GAP), [])

    @classmethod
    def script_claims(cls, result: Result) -> list[tuple[str, str]]:
        cost = "x.sum() + 2**N * max(0, np.linalg.eigvalsh(residual)[-1])"
        return [("x.min() >= 0", "a weight is negative"), reaches_value(cost, result)]
