"""The extent of a gate: the least (|c_1| + |c_2| + ...)^2 with U = c_1 C_1 + c_2 C_2 + ...

The C_j are Cliffords. It sets the cost of simulating a circuit gate by gate, as a sum over
Cliffords (Bravyi et al., arXiv:1808.00128). docs/methods/gates.md has the method.

>>> import stabcat
>>> round(stabcat.solve("cs", gate=True, fresh=True, save=False).value, 6)
1.6
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError, SolverError
from ..proofs.gap import DEFAULT_GAP, ROUNDING, bounds_meet
from ..proofs.gates import are_unitary, upper_bound
from ..reading.limits import quoted
from ..result_store.result import Result, decomposition_of
from ..runtime.deadline import check_time_limit
from ..stabiliser.amplitudes import amplitude_rows, identify_rows
from ..stabiliser.counting import MAX_QUBITS
from ..targets.gates.choi import FORMS, Choi, is_diagonal
from ..targets.gates.noise import noises_among
from ..targets.target import Kind, Target
from .quantity import Proved, Quantity, Resources
from .settings import check_gap, check_method, saved_gap, tightest

if TYPE_CHECKING:
    from ..proofs.exact.proof import ExactProof
    from ..proofs.exact.search_bound import Request
    from ..solvers.answer import Answer
    from ..targets.exact.state import ExactState
    from ..targets.step import Step
    from .searches import Searches

METHODS = ("auto", "search")
_LIMITS = (
    "the gate extent takes any gate of 4 qubits, and one that is diagonal up to Cliffords of 8, "
    "or of 10 if it is symmetric or a product"
)
_REFERENCE_WORK = 2e7  # a second or two. Work is counted, so the choice of search is repeatable.


@dataclass(frozen=True)
class GateExtent(Quantity):
    name = "gate_extent"
    title = "Gate extent"
    is_of_a_state = False
    why_never_exact = None

    method: str = "auto"
    gap: float = DEFAULT_GAP
    time_limit: float | None = None

    def __post_init__(self) -> None:
        check_method(self.method, METHODS)
        check_gap(self.gap)
        check_time_limit(self.time_limit)

    def admitted(self, read: Target, steps: tuple[Step, ...]) -> Target:
        from ..solvers.gates.dictionary import MOST_QUBITS

        subject, k = quoted(read.given, 200), read.n
        if steps or read.kind is Kind.CHANNEL:
            noises_among(steps)  # refuses --keep, which the robustness would not take either
            fault = f"{subject} is a channel of {len(read.state)} Kraus matrices"
            raise InputError(
                f"{'--noise makes a channel' if steps else fault}, but the gate extent "
                "is for unitary gates; use `stabcat robustness --gate`."
            )
        if k > MAX_QUBITS // 2 and not is_diagonal(read.state):  # its Choi state is too wide
            from ..solvers.gates.frames import Frame

            if (frame := Frame.of(read.state)).targets:
                raise InputError(
                    f"{subject} has {k} qubits and is not diagonal up to Cliffords, but {_LIMITS}."
                )
            read = read.after(frame.between)
        form = "diagonal" if is_diagonal(read.state) else "choi"
        target = read.after(Choi(form, k))
        if k > MOST_QUBITS:
            from ..solvers.gates.structure import Structure

            if excess := Structure.of(target.state, form).past_limit:
                raise InputError(f"{subject} has {k} qubits and {excess}, but {_LIMITS}.")
        return target

    def reusable(self, saved: list[Result]) -> Result | None:
        return tightest(saved, self.gap)

    def solve(self, target: Target, resources: Resources) -> Answer:
        from ..solvers.gates.extent import GateProblem
        from ..solvers.gates.generation import Sum

        assert target.gate is not None
        saved = resources.saved_results(GateExtent, target.vector)
        earlier = [old for old in saved if old.gate == target.gate and old.witness is not None]
        start = None
        if best := min(earlier, key=lambda old: old.upper, default=None):
            terms = decomposition_of(best)
            start = Sum(terms.rows(), terms.coefficients, np.asarray(best.witness))
        means = resources.workers, resources.deadline, start
        return GateProblem(target.vector, target.gate["form"], self.gap, *means).solve()

    @classmethod
    def prove(cls, result: Result, searches: Searches) -> Proved:
        if problem := _malformed(result):
            return Proved.nothing(problem)
        terms, form = decomposition_of(result), _form_of(result)
        lower, upper = _lower_bound(result, searches), upper_bound(result.target, terms, form)
        gap, problems = saved_gap(result, DEFAULT_GAP), []
        # The upper bound pays for the residual, so it cannot see a Pauli's term shrink.
        missed = np.linalg.norm(result.target - terms.vector())
        if bounds_meet(lower, upper, max(gap, ROUNDING)) and missed > max(gap, DEFAULT_GAP) * upper:
            problems.append(f"Its terms miss the gate by {missed:.3g}.")
        return Proved(upper, min(lower, upper), upper, gap, problems)

    def exact_state(self, target: Target) -> ExactState:
        from ..targets.gates.exact import exact_gate

        return exact_gate(target)

    def solve_exactly(
        self, entries: list[Any], answer: Answer, resources: Resources
    ) -> tuple[Answer, ExactProof]:
        from ..solvers.exact.gates import prove

        if (form := answer.details.get("form", "")) not in FORMS:
            raise SolverError("The saved result does not say how it was solved; use --fresh.")
        return prove(entries, form, answer, resources.workers, resources.deadline)

    @classmethod
    def check_exactly(cls, result: Result, proof: ExactProof, searches: Searches) -> list[str]:
        from ..proofs.exact.gates import check

        if problem := _malformed(result):
            return [problem]
        return check(proof, decomposition_of(result), partial(_listing, result, proof, searches))

    @classmethod
    def remarks(cls, result: Result) -> list[tuple[str, str]]:
        terms = {
            "choi": "the Choi state of a Clifford",
            "diagonal": "a diagonal Clifford, applied to |+...+>",
        }
        return [("a term is", terms[form])] if (form := _form_of(result)) in terms else []


def _form_of(result: Result) -> str:
    return str((result.gate or {}).get("form"))


def _malformed(result: Result) -> str | None:
    form, witness = _form_of(result), result.witness
    qubits = result.n / 2 if form == "choi" else result.n
    if form not in FORMS or result.gate != {"qubits": qubits, "form": form}:
        return f"Its target has {result.n} qubits, which does not fit the gate that it names."
    if not are_unitary(result.target[None], form).all():
        return "Its target does not stand for a unitary gate."
    if not (are_cliffords := are_unitary(decomposition_of(result).rows(), form)).all():
        return f"Its term {are_cliffords.argmin() + 1} is a stabiliser state, but no Clifford."
    if (
        witness is None
        or witness.shape != result.target.shape
        or not np.vdot(witness, result.target)
    ):
        return "It has no vector as a witness, so nothing proves its lower bound."
    return None


def _lower_bound(result: Result, searches: Searches) -> float:
    from ..proofs.gates_search import CliffordSearch, TooManyNodes
    from ..solvers.gates.witnesses import Witness

    # Scaled so that the result claims that no Clifford overlaps it by more than 1.
    claimed = min(max(1.0, result.lower), len(result.target))
    vector = np.asarray(result.witness) / np.abs(np.asarray(result.witness)).max()
    vector = vector * np.sqrt(claimed) / abs(np.vdot(vector, result.target))
    witness, floor = Witness.smallest(vector, result.target, _form_of(result)), 1 + ROUNDING / 10
    if claimed == 1 or not (witness.is_in_reach and np.linalg.norm(vector) < 1e6):
        return 1.0
    with suppress(TooManyNodes):
        searches.used = "independent"
        search = CliffordSearch(floor, np.inf if searches.independent else _REFERENCE_WORK)
        return claimed / (search.search_bound(*witness[:3]) + witness.slack) ** 2
    searches.used = "fast"
    return claimed / (witness.fast_bound(floor, searches.workers) + witness.slack) ** 2


def _listing(
    result: Result, proof: ExactProof, searches: Searches, request: Request
) -> Iterator[np.ndarray]:
    from ..proofs.gates_search import CliffordSearch, TooManyNodes
    from ..solvers.exact.gates import CliffordListing

    fast = CliffordListing(searches.workers, None, result.target, _form_of(result))
    if fast.structure is None:
        with suppress(TooManyNodes):
            work = np.inf if searches.independent else _REFERENCE_WORK
            search = CliffordSearch(np.sqrt(request.floor), work)
            for rows in search.above(request.array, fast.form, request.links):
                # An exact test needs exact zeros and phases, which products of floats lack.
                yield amplitude_rows(result.n, identify_rows(np.ascontiguousarray(rows, complex)))
            return
    searches.used = "fast"
    fast.require_fit(proof.witness)
    yield from fast(request)
