"""The robustness of magic: the least |x_1| + |x_2| + ... with rho = sum of x_s |s><s|, x real.

Its square sets the cost of simulating by sampling stabiliser states, and it is 1 exactly for
mixtures of them (Howard and Campbell, arXiv:1609.07488). docs/methods/robustness.md has the method.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ..errors import InputError
from ..proofs.cores import robustness_bounds
from ..proofs.gap import MIXED_GAP, ROUNDING
from ..result_store.result import Result, decomposition_of
from ..result_store.reuse import turned_to
from ..runtime.deadline import check_time_limit
from ..stabiliser.density import density_of
from ..targets.target import Target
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
    from ..targets.cores import Core
    from .searches import Searches

METHODS = ("auto", "basis", "search")
BASIS_QUBITS = 4


@dataclass(frozen=True)
class Robustness(Quantity):
    name = "robustness"
    title = "Robustness of magic"
    averages_terms = True
    why_never_exact: ClassVar[str | None] = None

    method: str = "auto"
    gap: float = MIXED_GAP
    time_limit: float | None = None

    def __post_init__(self) -> None:
        check_method(self.method, METHODS)
        check_gap(self.gap)
        check_time_limit(self.time_limit)

    def reusable(self, saved: list[Result]) -> Result | None:
        return tightest(saved, self.gap)

    @classmethod
    def carried_to(cls, result: Result, state: np.ndarray) -> Result | None:
        """Projectors and the witness have no global phase to turn."""
        turned = turned_to(result, state)
        return None if turned is None else replace(result, target=turned.target)

    def takes_core(self, core: Core, nullity: int, subject: str) -> bool:
        """A core's qubits are mixed by a Clifford, so only a whole state is seen as symmetric."""
        if nullity > self.measure.pure:
            raise InputError(
                f"{subject} has {core['n']} qubits and the nullity {nullity}, but the robustness "
                f"needs a core of at most {self.measure.pure}; --keep takes some of its qubits."
            )
        return True

    def prepare_cluster(self, targets: Sequence[Target], home: Path, workers: Workers) -> None:
        if self.method == "basis":
            from ..catalogue.library import Catalogues

            sizes = {(target.n, False) for target in targets if target.n <= BASIS_QUBITS}
            Catalogues(home).share(sizes, workers)

    def solve(self, target: Target, resources: Resources) -> Answer:
        from ..catalogue.library import Catalogues
        from ..solvers.robustness.methods import find_robustness

        catalogue = None
        if self.method == "basis":
            if target.n > BASIS_QUBITS:
                raise InputError(
                    f"The method basis handles at most {BASIS_QUBITS} qubits, not {target.n}; "
                    "use --method auto."
                )
            catalogue = Catalogues(resources.home).obtain(target.n, False, resources.workers)
        means = resources.workers, resources.deadline, resources.checkpoints
        return find_robustness(density_of(target.state), self.gap, *means, catalogue)

    @classmethod
    def widened(cls, proved: Proved, core: Core, settings: dict[str, Any]) -> Proved:
        lower, upper = robustness_bounds(proved.lower, proved.upper, core["n"], core["distance"])
        return proved._replace(value=upper, lower=lower, upper=upper)

    @classmethod
    def prove(cls, result: Result, searches: Searches) -> Proved:
        from ..proofs.robustness import lower_bound, upper_bound

        if problem := malformed(result):
            return Proved.nothing(problem)
        rho, witness = density_of(result.target), scaled_witness(result)
        claimed = lower_bound(rho, witness, 1.0) / max(result.lower, 1.0)
        search_bound = searches.largest_expectation(result, witness, claimed, both_signs=True)
        upper = upper_bound(rho, decomposition_of(result), result.symmetry)
        lower = min(lower_bound(rho, witness, search_bound), upper)
        return Proved(upper, lower, upper, saved_gap(result, MIXED_GAP), [])

    def solve_exactly(
        self, entries: list[Any], answer: Answer, resources: Resources
    ) -> tuple[Answer, ExactProof]:
        from ..solvers.exact.robustness import prove

        return prove(entries, answer, resources.workers, resources.deadline)

    @classmethod
    def check_exactly(cls, result: Result, proof: ExactProof, searches: Searches) -> list[str]:
        from ..proofs.exact.robustness import check

        return check(proof, decomposition_of(result), searches.listing, result.symmetry)

    @classmethod
    def script_claims(cls, result: Result) -> list[tuple[str, str]]:
        cost = "np.abs(x).sum() + np.sqrt(4**N + 2**N) * np.linalg.norm(residual)"
        return [*terms_reach_target(result, MIXED_GAP), reaches_value(cost, result)]

    @classmethod
    def weighs_projectors(cls, result: Result) -> bool:
        return True

    @classmethod
    def polytope(cls, result: Result) -> str:
        if result.lower > 1 + ROUNDING:
            return "outside"
        return "inside" if result.upper <= 1 + MIXED_GAP else "undecided"

    @classmethod
    def remarks(cls, result: Result) -> list[tuple[str, str]]:
        proved = result.exact and not result.exact.get("recognised") and result.exact["value"]
        places = {
            "outside": "outside the stabiliser polytope, as the witness proves",
            "inside": "inside the stabiliser polytope: a mixture of stabiliser states, "
            f"to within {max(result.upper - 1, ROUNDING):.0e}",
            "undecided": "not known to be inside the stabiliser polytope, or outside it",
        }
        exactly = "inside the stabiliser polytope: exactly a mixture of stabiliser states"
        subject = "matrix" if result.provenance.get("about") else "state"
        return [(subject, exactly if proved == "1" else places[cls.polytope(result)])]


def malformed(result: Result) -> str | None:
    if result.witness is None or result.witness.ndim != 2 or not result.witness.any():
        return "It has no matrix as a witness, so nothing proves its lower bound."
    witness = result.witness / np.abs(result.witness).max()
    if np.abs(witness - witness.conj().T).max() > ROUNDING:
        return "Its witness is not Hermitian."
    if any(term.coefficient.imag for term in result.terms):
        return "The weight of a projector must be real, but one is not."
    return None


def scaled_witness(result: Result) -> np.ndarray:
    assert result.witness is not None
    witness = result.witness / np.abs(result.witness).max()
    return (witness + witness.conj().T) / 2
