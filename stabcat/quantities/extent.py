"""The stabiliser extent: the least (|x_1| + |x_2| + ...)^2 with psi = x_1 s_1 + x_2 s_2 + ...

It sets the cost of simulating a circuit by a sum over stabiliser states (Bravyi et al.,
arXiv:1808.00128). docs/methods/extent.md has the methods and the certificate.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..proofs.cores import extent_bounds
from ..proofs.gap import DEFAULT_GAP, ROUNDING, bounds_meet
from ..result_store.result import Result, decomposition_of
from ..runtime.deadline import check_time_limit
from .quantity import Proved, Quantity, Resources
from .settings import (
    check_gap,
    check_method,
    reaches_value,
    saved_gap,
    terms_reach_target,
    tightest,
)

if TYPE_CHECKING:
    from ..proofs.exact.proof import ExactProof
    from ..runtime.workers import Workers
    from ..solvers.answer import Answer
    from ..solvers.extent.start import Start
    from ..targets.cores import Core
    from ..targets.target import Target
    from .searches import Searches

METHODS = ("auto", "basis", "sweep", "search")
# Up to here a sweep is within milliseconds of a search. Beyond, it falls behind.
_SWEPT_QUBITS = {True: 5, False: 4}
# The squared overlap from which the point before is a better start than none.
_NEARBY = 0.9


@dataclass(frozen=True)
class Extent(Quantity):
    name = "extent"
    title = "Stabiliser extent"
    why_never_exact = None

    method: str = "auto"
    gap: float = DEFAULT_GAP
    time_limit: float | None = None

    def __post_init__(self) -> None:
        check_method(self.method, METHODS)
        check_gap(self.gap)
        check_time_limit(self.time_limit)

    def reusable(self, saved: list[Result]) -> Result | None:
        return tightest(saved, self.gap)

    def prepare_cluster(self, targets: Sequence[Target], home: Path, workers: Workers) -> None:
        if self.method in ("basis", "sweep"):
            from ..catalogue.library import Catalogues

            Catalogues(home).share({(target.n, _is_real(target)) for target in targets}, workers)

    def solve(self, target: Target, resources: Resources) -> Answer:
        from ..catalogue.library import Catalogues
        from ..solvers.extent.basis_program import require_program_memory
        from ..solvers.extent.methods import ExtentProblem
        from ..solvers.overlaps.sweep import require_sweep_memory

        means = resources.workers, resources.deadline, resources.checkpoints
        problem = ExtentProblem(target.vector, self.gap, *means, _start(target, resources))
        catalogues, real, method = Catalogues(resources.home), _is_real(target), self.method
        # A run that leaves no files must not ingest, and a scan's tasks would each open the files.
        if method == "auto" and target.n <= _SWEPT_QUBITS[real] and resources.keeps_files:
            method = "sweep"
        if method in ("auto", "search"):
            return problem.by_search()
        (require_program_memory if method == "basis" else require_sweep_memory)(target.n, real)
        catalogue = catalogues.obtain(target.n, real, resources.workers)
        return problem.by_basis(catalogue) if method == "basis" else problem.by_sweep(catalogue)

    @classmethod
    def widened(cls, proved: Proved, core: Core, settings: dict[str, Any]) -> Proved:
        lower, upper = extent_bounds(proved.lower, proved.upper, core["n"], core["distance"])
        return proved._replace(value=upper, lower=lower, upper=upper)

    @classmethod
    def prove(cls, result: Result, searches: Searches) -> Proved:
        from ..proofs.extent import lower_bound, upper_bound

        if result.witness is None or result.witness.ndim != 1 or not result.witness.any():
            return Proved.nothing(
                "It has no vector as a witness, so nothing proves its lower bound."
            )
        witness = result.witness / np.abs(result.witness).max()
        claimed = abs(np.vdot(witness, result.target)) ** 2 / max(result.lower, 1.0)
        search_bound = searches.largest_overlap(result, witness, claimed)
        lower = lower_bound(result.target, witness, search_bound)
        upper = upper_bound(result.target, decomposition_of(result))
        gap, problems = saved_gap(result, DEFAULT_GAP), []
        # The upper bound pays for the residual, so it cannot see a computational term shrink.
        missed = np.abs(result.target - decomposition_of(result).vector()).sum()
        if bounds_meet(lower, upper, max(gap, ROUNDING)) and missed > max(gap, DEFAULT_GAP) * upper:
            problems.append(f"Its terms miss the target by {missed:.3g} in the 1-norm.")
        return Proved(upper, min(lower, upper), upper, gap, problems)

    def solve_exactly(
        self, entries: list[Any], answer: Answer, resources: Resources
    ) -> tuple[Answer, ExactProof]:
        from ..solvers.exact.extent import prove

        return prove(entries, answer, resources.workers, resources.deadline)

    @classmethod
    def check_exactly(cls, result: Result, proof: ExactProof, searches: Searches) -> list[str]:
        from ..proofs.exact.extent import check

        return check(proof, decomposition_of(result), searches.listing)

    @classmethod
    def script_claims(cls, result: Result) -> list[tuple[str, str]]:
        cost = "(np.abs(x).sum() + np.abs(residual).sum()) ** 2"
        return [*terms_reach_target(result, DEFAULT_GAP), reaches_value(cost, result)]


def _start(target: Target, resources: Resources) -> Start | None:
    """The best saved result that fell short, or else the point before if it is near."""
    from ..solvers.extent.start import Start

    earlier, previous = resources.saved_results(Extent, target.vector), resources.previous
    best = min(earlier, key=lambda result: result.upper, default=None)
    if best is None and previous and (previous.quantity, previous.n) == (Extent.name, target.n):
        best = previous if abs(np.vdot(previous.target, target.vector)) ** 2 > _NEARBY else None
    if best is None:
        return None
    terms = sorted(best.terms, key=lambda term: -abs(term.coefficient))
    return Start([term.state_id for term in terms], best.witness)


def _is_real(target: Target) -> bool:
    from ..reduction.structure import real_structure

    return not np.iscomplexobj(real_structure(target.vector).factors[0])
