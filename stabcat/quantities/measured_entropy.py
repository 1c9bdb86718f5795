"""The stabiliser Renyi entropy M_2 from measured counts, with an approximate confidence interval.

It is log2(sum of <P>^2 / sum of <P>^4), from unbiased estimates of both sums.
docs/methods/counts.md has the method.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..proofs.counts import Shots
from ..proofs.counts_entropy import FEWEST_SHOTS, entropy_interval
from ..reading.limits import quoted
from ..stabiliser.decomposition import Decomposition
from . import measured
from .measured import Measured
from .quantity import Proved, Resources
from .settings import setting_in

if TYPE_CHECKING:
    from ..result_store.result import Result
    from ..solvers.answer import Answer
    from ..targets.target import Target
    from .searches import Searches

_UNCHECKED = "That the shots were independent, and the measurements ideal, cannot be checked."


@dataclass(frozen=True)
class MeasuredEntropy(Measured):
    name = "measured_entropy"
    title = "Measured stabiliser entropy"

    @classmethod
    def standing(cls, result: Any) -> str:
        return super().standing(result).replace("at ", "at about ", 1)

    def solve(self, target: Target, resources: Resources) -> Answer:
        from ..runtime.blas import ONE_BLAS_THREAD
        from ..solvers.answer import Answer
        from ..solvers.counts.consistency import are_consistent

        assert target.counts is not None
        shots = Shots.of(target.counts)
        if lacking := _lacking_bases(shots):
            raise InputError(
                f"The entropy needs at least {FEWEST_SHOTS} shots in each of the {3**shots.n} "
                f"bases, but {quoted(target.name, 200)} has fewer in {lacking}; keep fewer qubits "
                "with --keep, or use `stabcat robustness`, which takes any bases."
            )
        statistics = self.statistics_of(shots) | {"approximate": True}
        with ONE_BLAS_THREAD:
            statistics["consistent"] = are_consistent(shots, 0.0)
            if not statistics["consistent"]:
                statistics["fits_reversed"] = measured.fits_reversed(target, 0.0)
        details = {"method": "U-statistics", "solver": "delta method", "status": measured.FINISHED}
        parts = Decomposition.empty(shots.n), None, details
        value, lower, upper = entropy_interval(shots, self.confidence)
        return Answer(value, lower, upper, False, *parts, statistics=statistics)

    def recomputed(self, result: Result, shots: Shots, searches: Searches) -> Proved:
        if _lacking_bases(shots):
            return Proved.nothing("Its counts have too few shots in some basis for an entropy.")
        problems = ["It has a witness, which it cannot have."] * (result.witness is not None)
        return Proved(*entropy_interval(shots, self.confidence), 0.0, problems, _UNCHECKED)

    @classmethod
    def remarks(cls, result: Result) -> list[tuple[str, str]]:
        statistics = result.statistics or {}
        if not statistics.get("consistent"):
            doubt = "no one state explains them, so the interval is not that of any state"
            return [("counts", doubt), *measured.remark_on_order(statistics)]
        lower = measured.rounded(result.lower, 3, "ROUND_FLOOR")
        upper = measured.rounded(result.upper or 0, 3, "ROUND_CEILING")
        sentence = (
            f"{measured.data_text(statistics)}, the stabiliser entropy M_2 is {result.value:.3g} "
            f"bits, with an approximate {measured.percent(setting_in(statistics, 'confidence'))} "
            f"confidence interval of {lower} to {upper}, assuming independent shots of one state "
            "and ideal measurements."
        )
        caveat = "a mixture of stabiliser states can have an entropy too; `robustness` shows magic"
        return [("sentence", sentence), ("caveat", caveat)]


def _lacking_bases(shots: Shots) -> int:
    """Only one basis measures a Pauli with no identity in it, so none may be missing."""
    return 3**shots.n - int(np.count_nonzero(shots.per_basis >= FEWEST_SHOTS))
