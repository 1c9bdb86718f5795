"""Exact proofs on the one path: for which state, from which numerical answer, and when reused."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..errors import InputError, ProofError, SolverError
from ..quantities.quantity import Quantity, Resources
from ..reading.limits import quoted
from ..result_store.certificate import answer_in
from ..result_store.result import Result
from ..solvers.answer import Answer
from ..targets.target import Target
from .framing import solved_in_best_frame

if TYPE_CHECKING:
    from ..targets.exact.state import ExactState

_WHY_NOT = "not_proved"  # the key of the provenance that has the reason for a failed proof


class ExactInput:
    """The exact state behind a target, worked out only if a proof is wanted or at hand."""

    def __init__(self, quantity: Quantity, target: Target) -> None:
        self._quantity, self._target = quantity, target
        self._fault: str | None = None

    @cached_property
    def _outcome(self) -> ExactState | str:
        from ..fields.grammar import NumberTooLong
        from ..targets.exact.entries import within_limits
        from ..targets.exact.state import NotExact, PastLimit

        try:
            state = self._quantity.exact_state(self._target)
            within_limits(state.entries.values())  # as `verify` will ask of its proof
            return state
        except NumberTooLong:
            return "Its exact entries are too long."
        except PastLimit as error:
            self._fault = f"{quoted(self._target.name, 200)} is past a limit of --exact. {error}"
            return self._fault
        except NotExact as error:
            return f"It is not an exact state, as {error}."

    @property
    def _why_no_proof(self) -> str | None:
        """What rules a proof out before any is sought."""
        if refusal := self._quantity.why_never_exact:
            return refusal
        return self._outcome if isinstance(self._outcome, str) else None

    @property
    def state(self) -> ExactState | None:
        return None if isinstance(self._outcome, str) else self._outcome

    @property
    def to_prove(self) -> ExactState | None:
        return self.state if self._quantity.exact and not self._why_no_proof else None

    def target(self) -> Target:
        """Without the transcript, since a task's target goes to other processes."""
        if (state := self.to_prove) and state.recognised:
            from ..targets.exact.finding import moved_to

            self._target = moved_to(state, self._target)
        if self._quantity.exact and self._fault:
            raise InputError(self._fault)
        return replace(self._target, transcript=None)

    @cached_property
    def texts(self) -> list[Any] | None:
        """As a proof about this state has its target."""
        return None if isinstance(self._outcome, str) else self._outcome.texts()

    def restated(self, saved: Result) -> Result:
        """Different exact states may have the same floats, so a proof stays only with its own."""
        if saved.exact is None:
            return saved
        if isinstance(self._outcome, str) or saved.exact["target"] != self.texts:
            return replace(saved, exact=None)
        return replace(saved, exact=saved.exact | {"recognised": self._outcome.recognised})

    def answering(self, saved: list[Result]) -> Result | None:
        """The saved result, if any, that leaves nothing to compute or prove."""
        quantity = self._quantity
        restated = [self.restated(old) for old in sorted(saved, key=lambda old: bool(old.exact))]
        proved = quantity.reusable([old for old in restated if old.exact])
        if self.to_prove:
            return proved
        best = quantity.reusable(restated)
        is_shorter = best and proved and quantity.counts_terms and best.value < proved.value
        return proved if proved and not is_shorter else best

    def judged(self, result: Result) -> Result | ProofError:
        if not self._quantity.exact or result.exact:
            return result
        reason = self._why_no_proof or result.provenance.get(_WHY_NOT) or "None was found."
        subject = quoted(self._target.name, 200)
        return ProofError(f"No exact proof for {subject}: {reason[0].lower()}{reason[1:]}", result)


def has_form_of(saved: Result, target: Target) -> bool:
    """One array may stand for a state, for a gate in either form, or for different counts."""
    return saved.gate == target.gate and saved.counts == target.counts


def solved(
    quantity: Quantity, target: Target, exact: ExactState | None, resources: Resources
) -> Answer:
    """With `exact`, the answer has a proof about that state, or the reason that it has none."""
    saved = None
    # A certificate may be at hand where no result was: for a proof, or for a near core.
    if exact is not None or (target.core and quantity.reuses_across_cores):
        known = resources.saved_results(type(quantity), target.state)
        saved = quantity.reusable([old for old in known if has_form_of(old, target)])
    answer = answer_in(saved) if saved else solved_in_best_frame(quantity, target, resources)
    if exact is None:
        return answer
    try:
        answer, proof = _proved(quantity, exact, answer, resources)
    except SolverError as error:
        return replace(answer, details=answer.details | {_WHY_NOT: str(error)})
    return replace(answer, exact=proof | {"recognised": exact.recognised})


def _proved(
    quantity: Quantity, exact: ExactState, answer: Answer, resources: Resources
) -> tuple[Answer, dict[str, Any]]:
    from ..fields.cyclotomic import FieldTooLarge
    from ..fields.grammar import NumberTooLong

    try:
        answer, proof = quantity.solve_exactly(exact.dense(), answer, resources)
        proof.from_json(texts := proof.to_json())
    except FieldTooLarge as error:
        raise SolverError(str(error)) from None
    except NumberTooLong:
        raise SolverError("Its numbers would be too long for `verify` to read.") from None
    return answer, texts
