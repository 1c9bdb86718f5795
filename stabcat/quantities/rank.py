"""The stabiliser rank: the fewest stabiliser states of which psi is a linear combination.

It sets the cost of an exact simulation (Bravyi, Smith and Smolin, arXiv:1506.01396). A search
finds short decompositions, and seldom proves that none is shorter; see docs/rank.md.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from math import prod
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError, SolverError
from ..reading.limits import quoted
from ..result_store.result import Result, decomposition_of
from ..result_store.reuse import is_same
from ..runtime.blas import ONE_BLAS_THREAD
from ..runtime.deadline import Deadline, check_time_limit
from ..runtime.scheduling import open_workers
from ..stabiliser.counting import MAX_QUBITS
from ..targets.cores import EXACT_DISTANCE, Core
from ..targets.target import Target
from .extent import Extent
from .quantity import Proved, Quantity, Resources
from .settings import check_whole

if TYPE_CHECKING:
    from ..proofs.exact.proof import ExactProof
    from ..solvers.answer import Answer
    from ..stabiliser.decomposition import Decomposition
    from ..targets.exact.state import ExactState
    from .searches import Searches

# The extent is only one start among several, so it gets a small part of a search's time.
_MOST_AMPLITUDES_FOR_AN_EXTENT, _SHARE_FOR_AN_EXTENT, _SECONDS_FOR_AN_EXTENT = 64, 0.2, 10.0
_SECONDS_FOR_A_FACTOR = 600.0  # where there is no time limit to take a share of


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

    def exact_state(self, target: Target) -> ExactState:
        from ..targets.exact.state import PastLimit

        if target.n > MAX_QUBITS:
            raise PastLimit(f"Proofs reach {MAX_QUBITS} qubits, so prove its factors one by one.")
        return super().exact_state(target)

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
            search = self._search if target.n <= MAX_QUBITS else self._by_factors
            return search(target, resources)

    def _by_factors(self, target: Target, resources: Resources) -> Answer:
        """Search the two parts of the evenest split, unless saved results for another do better."""
        from ..proofs.rank import needed_terms
        from ..solvers.answer import Answer
        from ..solvers.rank.wide_products import joined, parts_of, splits

        if not (ways := splits(target.vector)):
            raise InputError(
                f"{quoted(target.given, 200)} has magic on {target.n} qubits, but past "
                f"{MAX_QUBITS} the rank needs a product of two parts of at most {MAX_QUBITS} each."
            )
        known = {
            way: [saved_decomposition(resources, part) for part in parts_of(target.vector, way)]
            for way in ways
        }
        found = {way: [*filter(None, parts)] for way, parts in known.items() if all(parts)}

        def count(way: tuple[int, int]) -> int:
            return prod(map(len, found[way]))

        if not any(count(way) <= (self.target or 0) for way in found):
            found[ways[0]] = self._search_both(parts_of(target.vector, ways[0]), resources)
        best = min(found, key=count)
        terms, lower = joined(target.vector, best, found[best]), needed_terms(target.vector, 4)
        details = {
            "method": "product",
            "solver": "stabcat",
            "status": resources.deadline.reason or "complete",
            "factor_terms": [len(part) for part in found[best]],
        }
        return Answer(len(terms), lower, len(terms), lower == len(terms), terms, None, details)

    def _search_both(self, parts: list[np.ndarray], resources: Resources) -> list[Decomposition]:
        """The smaller first, with its share of the time and of the target's logarithm."""
        smaller, larger = sorted(parts, key=len)
        are_alike = is_same(smaller, larger)
        share = np.log2(len(smaller)) / np.log2(len(smaller) * len(larger))

        def searched(part: np.ndarray, goal: float | None, deadline: Deadline) -> Decomposition:
            own = replace(self, target=max(int(goal + 1e-9), 1) if goal else None)
            means = replace(resources, deadline=deadline)
            return own._search(Target.of(part, "a factor", ""), means).decomposition

        if are_alike:
            return [searched(smaller, self.target and self.target**share, resources.deadline)] * 2
        seconds = max(min(resources.deadline.remaining / 2, _SECONDS_FOR_A_FACTOR), 1e-9)
        with Deadline(seconds) as half:
            first = searched(smaller, self.target and self.target**share, half)
        second = searched(larger, self.target and self.target / len(first), resources.deadline)
        return [first, second] if smaller is parts[0] else [second, first]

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
