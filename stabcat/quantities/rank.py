"""The stabiliser rank: the fewest stabiliser states of which psi is a linear combination.

It sets the cost of an exact simulation (Bravyi, Smith and Smolin, arXiv:1506.01396). A search
finds short decompositions, and seldom proves that none is shorter; see docs/rank.md.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError, SolverError
from ..result_store.result import Result, decomposition_of
from ..runtime.blas import ONE_BLAS_THREAD
from ..runtime.deadline import Deadline, check_time_limit
from ..runtime.scheduling import open_workers
from ..targets.cores import EXACT_DISTANCE, Core
from ..targets.target import Target
from .extent import Extent
from .quantity import Proved, Quantity, Resources
from .settings import check_whole

if TYPE_CHECKING:
    from ..proofs.exact.proof import ExactProof
    from ..solvers.answer import Answer
    from ..stabiliser.decomposition import Decomposition
    from .searches import Searches

# The extent is only one start among several, so it gets a small part of a search's time.
_MOST_AMPLITUDES_FOR_AN_EXTENT, _SHARE_FOR_AN_EXTENT, _SECONDS_FOR_AN_EXTENT = 64, 0.2, 10.0


@dataclass(frozen=True)
class Rank(Quantity):
    name = "rank"
    title = "Stabiliser rank"
    is_whole = counts_terms = True
    why_never_exact = None

    target: int | None = None
    time_limit: float | None = 60
    seed: int = 0

    def __post_init__(self) -> None:
        if self.target is not None:
            check_whole("The target", self.target, 1)
        check_whole("The seed", self.seed, 0)
        check_time_limit(self.time_limit)

    def reusable(self, saved: list[Result]) -> Result | None:
        best = shortest(saved)
        if best is not None and (best.certified or len(best.terms) <= (self.target or 0)):
            return best
        return None

    def takes_core(self, core: Core, nullity: int, subject: str) -> bool:
        if core["distance"] > EXACT_DISTANCE:
            raise InputError(
                f"{subject} has a small core only to within {core['distance']:.1e}, but a rank "
                "needs an exact one; give its circuit, or its amplitudes in full precision."
            )
        return True

    @classmethod
    def widened(cls, proved: Proved, core: Core, settings: dict[str, Any]) -> Proved:
        if core["distance"] > EXACT_DISTANCE:
            return Proved.nothing("Its core is not exact, so neither are its terms.")
        return proved

    def prepare(self) -> None:
        from ..solvers.rank.search import load_kernels

        load_kernels()

    def solve(self, target: Target, resources: Resources) -> Answer:
        with ONE_BLAS_THREAD:  # the chains are the threads, and BLAS's would fight them
            return self._search(target, resources)

    def _search(self, target: Target, resources: Resources) -> Answer:
        from ..reduction.factors import factor_masks
        from ..solvers.rank.products import shortest_product
        from ..solvers.rank.relatives import Relatives
        from ..solvers.rank.search import RankSearch
        from ..solvers.rank.terms import Terms

        def saved_terms(vector: np.ndarray) -> Terms | None:
            saved = saved_decomposition(resources, vector)
            return None if saved is None else Terms.from_decomposition(saved)

        search = RankSearch(target.vector, self.target, self.seed, resources.deadline)
        if saved := saved_decomposition(resources, target.vector):
            search.start_from("saved result", saved)
        relatives = Relatives(saved_terms)
        if resources.saved is not None and (built := relatives.shortest(target.vector)):
            search.start_from("saved relatives", built.decomposition())
        if resources.saved is not None and len(factor_masks(target.vector)) > 1:
            product = shortest_product(target.vector, relatives.shortest)
            search.start_from("product of saved results", product.decomposition())
        if extent := saved_extent(resources, target.vector):
            search.start_from("extent's optimum", decomposition_of(extent))
            return search.run(resources.workers)
        return search.run(resources.workers, partial(_quick_optimum, target, resources))

    @classmethod
    def prove(cls, result: Result, searches: Searches) -> Proved:
        return recounted(result, error=None)

    def solve_exactly(
        self, entries: list[Any], answer: Answer, resources: Resources
    ) -> tuple[Answer, ExactProof]:
        from ..solvers.exact.rank import prove

        return prove(entries, answer, resources.workers, resources.deadline)

    @classmethod
    def check_exactly(cls, result: Result, proof: ExactProof, searches: Searches) -> list[str]:
        from ..proofs.exact.rank import check

        return check(proof, decomposition_of(result))

    @classmethod
    def script_claims(cls, result: Result) -> list[tuple[str, str]]:
        from ..proofs.fewest_terms import EXACT

        return counted_within(EXACT)


def counted_within(error: float) -> list[tuple[str, str]]:
    return [
        (f"np.linalg.norm(residual) <= {error!r}", "the terms miss the target"),
        ("len(TERMS) == VALUE", "the value is not the number of terms"),
    ]


def recounted(result: Result, error: float | None) -> Proved:
    from ..proofs.rank import recheck

    lower, problems = recheck(
        result.target, decomposition_of(result), error=error, claimed_lower=result.lower
    )
    return Proved(len(result.terms), lower, len(result.terms), 0.0, problems)


def shortest(saved: list[Result], error: float | None = None) -> Result | None:
    """Of the results whose terms really are that close to their target; by default, exact."""
    from ..proofs.fewest_terms import EXACT

    for result in sorted(saved, key=lambda result: (len(result.terms), -result.lower)):
        if np.linalg.norm(result.target - decomposition_of(result).vector()) <= (error or EXACT):
            return result
    return None


def saved_decomposition(resources: Resources, vector: np.ndarray) -> Decomposition | None:
    saved = shortest(resources.saved_results(Rank, vector))
    return None if saved is None else decomposition_of(saved)


def saved_extent(resources: Resources, vector: np.ndarray) -> Result | None:
    return next((old for old in resources.saved_results(Extent, vector) if old.certified), None)


def _quick_optimum(
    target: Target, resources: Resources, vector: np.ndarray
) -> Decomposition | None:
    """The extent's decomposition of a part of the target, if it takes little time."""
    seconds = min(_SECONDS_FOR_AN_EXTENT, _SHARE_FOR_AN_EXTENT * resources.deadline.remaining)
    if len(vector) > _MOST_AMPLITUDES_FOR_AN_EXTENT or seconds <= 0:
        return None
    # One thread, since a degenerate optimum could otherwise depend on how many there are.
    with Deadline(seconds) as deadline, open_workers(1) as workers:
        try:
            part = Target.of(vector, target.given, target.given_sha256)
            answer = Extent("search").solve(
                part, Resources(workers, deadline, resources.home, False)
            )
        except SolverError:
            return None
    return answer.decomposition if answer.certified else None
