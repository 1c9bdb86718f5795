"""A lower bound on the robustness of magic from measured counts, with a stated confidence.

If no stabiliser state values W beyond +-1, the robustness is at least Tr(W rho). Some of the shots
choose W, and the others bound that trace. docs/methods/counts.md has the method.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import floor, inf, log10
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..proofs.counts import Shots
from ..proofs.counts_bound import Judgement, judge
from ..proofs.counts_split import split
from ..proofs.gap import ROUNDING
from ..runtime.deadline import check_time_limit
from ..stabiliser.decomposition import Decomposition
from ..stabiliser.pauli_vector import matrix_of
from . import measured
from .measured import Measured
from .quantity import Proved, Resources
from .settings import check_whole, setting_in

if TYPE_CHECKING:
    from ..result_store.result import Result
    from ..solvers.answer import Answer
    from ..targets.target import Target
    from .searches import Searches

_LARGEST_SEED = 2**63 - 1
_UNCHECKED = (
    "That the shots were independent and measured as assumed, that the seed was fixed beforehand, "
    "and that the witness was chosen without the judging shots cannot be checked from a result; "
    "computing it again with --fresh chooses a witness anew."
)


@dataclass(frozen=True)
class MeasuredRobustness(Measured):
    name = "measured_robustness"
    title = "Measured robustness"
    stated = ("confidence", "systematic", "seed")

    systematic: float = 0.0
    seed: int = 0
    time_limit: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (measured.is_number(self.systematic) and 0 <= self.systematic <= 1):
            raise InputError(
                "The systematic error must be a total variation from 0 to 1, such as 0.02, "
                f"not {self.systematic}."
            )
        check_whole("The seed", self.seed, 0)
        if self.seed > _LARGEST_SEED:
            raise InputError(f"The seed must be below 2^63, not {self.seed}.")
        check_time_limit(self.time_limit)
        object.__setattr__(self, "systematic", float(self.systematic))
        object.__setattr__(self, "seed", int(self.seed))

    def prepare(self) -> None:
        from ..solvers.counts import consistency, witness  # noqa: F401

    def solve(self, target: Target, resources: Resources) -> Answer:
        from ..runtime.blas import ONE_BLAS_THREAD
        from ..solvers.answer import Answer
        from ..solvers.counts.consistency import are_consistent, least_systematic
        from ..solvers.counts.objective import Prediction
        from ..solvers.counts.witness import choose_witness

        assert target.counts is not None
        shots, findings = Shots.of(target.counts), dict[str, Any](consistent=True)
        choosing, judging = split(shots, self.seed)
        with ONE_BLAS_THREAD:
            prediction = Prediction(choosing, judging.per_basis, self.confidence, self.systematic)
            weights, is_cut_short = choose_witness(
                prediction, resources.workers, resources.deadline
            )
            witness = matrix_of(weights) * 2**shots.n
            # This test sees all the shots, so it comes second and can only take the bound away.
            if not are_consistent(shots, self.systematic):
                witness, is_cut_short = np.eye(2**shots.n), False
                findings = {
                    "consistent": False,
                    "least_systematic": least_systematic(shots, self.systematic),
                    "fits_reversed": measured.fits_reversed(target, self.systematic),
                }
            judgement = judge(witness, choosing, judging, self.confidence)
        bound = judgement.allowing(self.systematic)
        findings["critical_systematic"] = judgement.critical_systematic
        status = (resources.deadline.reason or "cut short") if is_cut_short else measured.FINISHED
        details = {"method": "split shots", "solver": "augmented Lagrangian", "status": status}
        parts = Decomposition.empty(shots.n), witness, details
        statistics = self.statistics_of(shots) | findings
        return Answer(bound, bound, inf, False, *parts, statistics=statistics)

    def recomputed(self, result: Result, shots: Shots, searches: Searches) -> Proved:
        from ..proofs.plain_pricer import largest_expectation

        witness, size = result.witness, 1 << shots.n
        # A witness is at most 1 on each of the 2^n + 1 bases that make up the Paulis.
        if witness is None or witness.shape != (size, size) or not (abs(witness) < 4 * size).all():
            return Proved.nothing("It has no matrix of the right size as a witness.")
        if np.abs(witness - witness.conj().T).max() > ROUNDING:
            return Proved.nothing("Its witness is not Hermitian.")
        searches.takes_plain_route(is_quick=True)
        if (largest := largest_expectation(witness, both_signs=True, floor=1.0)) > 1 + ROUNDING:
            return Proved.nothing(f"A stabiliser state gives its witness the size {largest:.9g}.")
        judgement = judge(witness, *split(shots, self.seed), self.confidence)
        assert result.statistics is not None
        problems = _wrong_errors(result.statistics, shots, judgement)
        bound = judgement.allowing(self.systematic) if result.statistics.get("consistent") else 1.0
        return Proved(bound, bound, inf, 0.0, problems, _UNCHECKED)

    @classmethod
    def remarks(cls, result: Result) -> list[tuple[str, str]]:
        statistics = result.statistics or {}
        systematic = setting_in(statistics, "systematic")
        if not statistics.get("consistent"):
            within = f" to within {systematic:g}" * bool(systematic)
            least = setting_in(statistics, "least_systematic")
            return [
                ("counts", f"no one state explains them{within}, so they give no bound"),
                *measured.remark_on_order(statistics),
                ("systematic", f"one state explains them with --systematic {least:g} or more"),
            ]
        critical = measured.rounded(setting_in(statistics, "critical_systematic"), 2, "ROUND_FLOOR")
        fall = f"the bound falls to 1 at an error of {critical} in each basis"
        if result.lower <= 1:
            # The witness was chosen for this error, so it says little about a smaller one.
            fall = f"the bound is already 1 at an error of {systematic:g} in each basis"
        seed = (
            f"{statistics.get('seed')}; fix it before looking, as the best of several proves less"
        )
        hurried = "cut short; the bound holds, but a full search may give a higher one"
        return [
            ("sentence", _sentence(result.lower, statistics)),
            ("systematic", fall),
            ("seed", seed),
            *[("search", hurried)] * (result.provenance.get("status") != measured.FINISHED),
        ]


def _wrong_errors(statistics: dict[str, Any], shots: Shots, judgement: Judgement) -> list[str]:
    from ..solvers.counts.consistency import least_systematic

    problems, critical = [], judgement.critical_systematic
    if not measured.is_about(statistics.get("critical_systematic"), critical):
        problems.append(f"Its bound falls to 1 at the error {critical:.6g}, not where it says.")
    if statistics.get("consistent") is False:
        least = least_systematic(shots, statistics["systematic"])
        # Two figures step by up to a tenth, and another machine may land one step away.
        if not abs(setting_in(statistics, "least_systematic") - least) <= 0.11 * least:
            problems.append(f"The least error that explains its counts is {least:g}.")
    return problems


def _sentence(bound: float, statistics: dict[str, Any]) -> str:
    confidence = measured.percent(setting_in(statistics, "confidence"))
    systematic = setting_in(statistics, "systematic")
    errors = (
        f"outcome probabilities within {systematic:g} of ideal, in total variation, in each basis"
    )
    if bound <= 1:
        allowance = f", allowing for {errors}" * bool(systematic)
        return (
            f"{measured.data_text(statistics)}, we cannot exclude a mixture of stabiliser states "
            f"with {confidence} confidence{allowance}."
        )
    digits = max(3, 2 - floor(log10(bound - 1)))  # two figures of what it has over 1
    return (
        f"{measured.data_text(statistics)}, the robustness of magic is at least "
        f"{measured.rounded(bound, min(digits, 6), 'ROUND_FLOOR')} with {confidence} confidence, "
        "so the state is not a mixture of stabiliser states, assuming independent shots of one "
        f"state and {errors if systematic else 'ideal measurements'}."
    )
