"""The channel robustness: the least 1 + 2p with E = (1 + p) A - p B for stabiliser channels A, B.

Its square sets the cost of simulating E by sampling, and it is 1 exactly if E takes stabiliser
states to mixtures of them, also beside other qubits (Seddon and Campbell, arXiv:1901.03322).
docs/channels.md has the method.

>>> import stabcat
>>> round(stabcat.robustness("cs", gate=True, fresh=True, save=False).value, 5)
2.2
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from ..errors import InputError
from ..proofs.gap import MIXED_GAP, ROUNDING
from ..reading.limits import quoted
from ..result_store.result import Result, decomposition_of
from ..runtime.deadline import check_time_limit
from ..stabiliser.density import density_of
from ..targets.gates.noise import channel_state, form_of, noises_among
from .quantity import Proved, Quantity, Resources
from .robustness import Robustness, malformed
from .settings import (
    check_gap,
    check_method,
    saved_gap,
    terms_reach_target,
    tightest,
)

if TYPE_CHECKING:
    from ..solvers.answer import Answer
    from ..targets.step import Step
    from ..targets.target import Target
    from .searches import Searches

METHODS = ("auto", "search")


@dataclass(frozen=True)
class ChannelRobustness(Quantity):
    name = "channel_robustness"
    title = "Channel robustness"
    is_of_a_state = False
    averages_terms = True
    why_never_exact: ClassVar[str | None] = "The channel robustness has no exact proofs."

    method: str = "auto"
    gap: float = MIXED_GAP
    time_limit: float | None = None

    def __post_init__(self) -> None:
        check_method(self.method, METHODS)
        check_gap(self.gap)
        check_time_limit(self.time_limit)

    def admitted(self, read: Target, steps: tuple[Step, ...]) -> Target:
        noises, most = noises_among(steps), self.measure.mixed
        form = form_of(read, noises)
        if read.n > (most if form == "diagonal" else most // 2):
            by_noise = form != form_of(read, []) and read.n <= most
            raise InputError(
                f"{quoted(read.given, 200)} acts on {read.n} qubits, but the channel robustness "
                f"is computed for at most {most // 2}, or {most} if the channel is diagonal"
                + "; only dephasing noise keeps it so" * by_noise
                + "."
            )
        return channel_state(read, noises, form)

    def reusable(self, saved: list[Result]) -> Result | None:
        return tightest(saved, self.gap)

    @classmethod
    def carried_to(cls, result: Result, state: np.ndarray) -> Result | None:
        return Robustness.carried_to(result, state)

    def solve(self, target: Target, resources: Resources) -> Answer:
        from ..solvers.channels.methods import find_channel_robustness

        assert target.gate is not None
        channel = density_of(target.state), target.gate["form"], target.gate["qubits"]
        return find_channel_robustness(*channel, self.gap, resources.workers, resources.deadline)

    @classmethod
    def prove(cls, result: Result, searches: Searches) -> Proved:
        from ..proofs import channels as proofs

        if problem := malformed(result):
            return Proved.nothing(problem)
        assert result.gate is not None
        assert result.witness is not None
        rho, marginal = density_of(result.target), proofs.marginal_paulis(**result.gate)
        if proofs.trace_error(rho, marginal) > ROUNDING:
            return Proved.nothing("Its target is not the state of a channel that keeps the trace.")
        if (multipliers := _multipliers(result, len(marginal))) is None:
            return Proved.nothing(
                f"Its provenance lacks the {len(marginal)} multipliers that complete its witness."
            )
        scale = max(np.abs(result.witness).max(), np.abs(multipliers).max())
        witness = (result.witness + result.witness.conj().T) / 2 / scale
        claimed = proofs.lower_bound(rho, marginal, witness, 1.0) / max(result.lower, 1.0)
        largest = max(
            searches.largest_expectation(result, matrix, claimed, both_signs=False)
            for matrix in proofs.priced_matrices(marginal, witness, multipliers / scale)
        )
        upper = proofs.upper_bound(rho, marginal, decomposition_of(result), result.symmetry)
        lower = min(proofs.lower_bound(rho, marginal, witness, largest), upper)
        return Proved(upper, lower, upper, saved_gap(result, MIXED_GAP), [])

    @classmethod
    def script_claims(cls, result: Result) -> list[tuple[str, str]]:
        """What residuals add to the value is left out, so the terms may only cost less."""
        assert result.gate is not None
        d, allowed = 1 << result.gate["qubits"], max(saved_gap(result, MIXED_GAP), MIXED_GAP)
        half = "(states.T * x.clip(0)) @ states.conj()"
        half = f"mean_over_orders({half})" if result.symmetry else f"({half})"
        marginal, uniform = f"{half}.diagonal()", "1"
        if result.gate["form"] == "choi":
            marginal, uniform = f"{half}.reshape({(d,) * 4}).trace(0, 1, 3)", f"np.eye({d})"
        keeps_trace = (
            f"np.abs({marginal} - x.clip(0).sum() / {d} * {uniform}).max() <= {allowed:g} * VALUE",
            "the positive terms do not keep the trace",
        )
        attains = f"np.abs(x).sum() >= VALUE * (1 - {allowed:g})", "the terms do not give the value"
        within = "np.abs(x).sum() <= VALUE * (1 + 1e-9)", "the terms cost more than the value"
        certified = [keeps_trace, attains] * result.certified
        return [*terms_reach_target(result, MIXED_GAP), within, *certified]

    @classmethod
    def weighs_projectors(cls, result: Result) -> bool:
        return True

    @classmethod
    def polytope(cls, result: Result) -> str:
        """Of the stabiliser channels."""
        return Robustness.polytope(result)

    @classmethod
    def remarks(cls, result: Result) -> list[tuple[str, str]]:
        words = {
            "outside": "not a stabiliser channel, as the witness proves",
            "inside": f"a stabiliser channel, to within {max(result.upper - 1, ROUNDING):.0e}",
            "undecided": "not known to be a stabiliser channel, nor known not to be",
        }
        return [("channel", words[cls.polytope(result)])]


def _multipliers(result: Result, count: int) -> np.ndarray | None:
    """An imported provenance may hold anything."""
    listed = result.provenance.get("multipliers")
    if not isinstance(listed, list) or len(listed) != count:
        return None
    are_numbers = all(type(each) in (int, float) and abs(each) < 1e100 for each in listed)
    return np.array(listed, np.float64) if are_numbers else None
