"""The approximate stabiliser rank: the fewest terms that come within an error of psi.

At most 1 + extent / error^2 are needed (Bravyi et al., arXiv:1808.00128); see docs/rank.md.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..result_store.result import Result, decomposition_of
from ..runtime.blas import ONE_BLAS_THREAD
from .extent import Extent
from .quantity import Proved, Quantity, Resources
from .rank import counted_within, recounted, saved_decomposition, saved_extent, shortest
from .settings import check_whole, setting_in, settings_of

if TYPE_CHECKING:
    from ..solvers.answer import Answer
    from ..stabiliser.decomposition import Decomposition
    from ..targets.target import Target
    from .searches import Searches


@dataclass(frozen=True)
class ApproximateRank(Quantity):
    name = "approximate_rank"
    title = "Approximate stabiliser rank"
    is_whole = counts_terms = True
    relation = r"\approx"

    error: float = 0.1
    seed: int = 0

    def __post_init__(self) -> None:
        if not isinstance(self.error, Real) or not 0 < self.error < 1:
            raise InputError(
                f"The error must lie strictly between 0 and 1, such as 0.1, not {self.error}."
            )
        check_whole("The seed", self.seed, 0)

    def settings(self) -> dict[str, Any]:
        return {"error": float(self.error), "seed": self.seed}

    def reusable(self, saved: list[Result]) -> Result | None:
        same = [
            result
            for result in saved
            if result.provenance.get("settings") == self.settings()
            and result.provenance.get("status") != "interrupted"
        ]
        return shortest(same, self.error)

    def solve(self, target: Target, resources: Resources) -> Answer:
        from ..solvers.rank.approximation import approximate

        saved = saved_extent(resources, target.vector)

        def optimum() -> tuple[Decomposition, float]:
            if saved is not None:
                return decomposition_of(saved), saved.lower
            extent = Extent("search").solve(target, replace(resources, keeps_files=False))
            return extent.decomposition, extent.lower

        with ONE_BLAS_THREAD:
            return approximate(
                target.vector,
                float(self.error),
                self.seed,
                resources.deadline,
                optimum,
                is_optimum_known=saved is not None,
                exact=saved_decomposition(resources, target.vector),
            )

    @classmethod
    def prove(cls, result: Result, searches: Searches) -> Proved:
        return recounted(result, setting_in(settings_of(result), "error"))

    @classmethod
    def script_claims(cls, result: Result) -> list[tuple[str, str]]:
        claims = counted_within(setting_in(settings_of(result), "error") * (1 + 1e-12))
        if isinstance(error := result.provenance.get("error"), float):
            reached = f"abs(np.linalg.norm(residual) - {float(error)!r}) <= 1e-9"
            claims.append((reached, "the terms do not give the error"))
        return claims
