"""Rechecking a result's exact proof, and that it is about the state that the result names."""

from __future__ import annotations

from typing import NamedTuple

from ..errors import InputError
from ..fields.cyclotomic import Cyclotomic
from ..fields.grammar import NumberTooLong
from ..proofs.exact.proof import ExactProof
from ..proofs.gap import ROUNDING
from ..quantities.registry import quantity_named
from ..quantities.searches import Searches
from ..reading.limits import quoted
from ..result_store.result import Result
from ..stabiliser.density import distance_between
from ..targets.exact.entries import within_limits
from ..targets.exact.finding import SAME_STATE, as_written
from ..targets.exact.state import ExactState, NeverExact, NotExact
from ..targets.gates.exact import gate_as_written
from ..targets.recorded import Record
from ..targets.target import Target


class Findings(NamedTuple):
    """A sentence for each claim that fails, and for each that was out of reach."""

    problems: tuple[str, ...] = ()
    unchecked: tuple[str, ...] = ()


def exact_findings(result: Result, searches: Searches, given: Target | None = None) -> Findings:
    """`given` is the input, if it was read again."""
    quantity = quantity_named(result.quantity)
    if quantity.why_never_exact:
        return _failed("It has an exact proof, which this version of stabcat cannot check.")
    try:
        proof = ExactProof.from_json(result.exact)
        state = ExactState.of_rows(proof.target)
        within_limits(state.entries.values())
        if not distance_between(state.floats(), result.target) <= SAME_STATE:
            return _failed("Its exact target is not the state that its target is.")
        if problems := quantity.check_exactly(result, proof, searches):
            return _failed(*problems)
    except NotExact:
        return _failed("Its exact target is zero.")
    except NumberTooLong as error:
        raise InputError(f"The exact proof of {result.id} is past a limit. {error}") from None
    except InputError as error:
        return _failed(str(error))
    if problem := _wrong_value(result, proof.value):
        return _failed(problem)
    return _compared_with_input(result, state, given)


def _failed(*problems: str) -> Findings:
    return Findings(problems)


def _wrong_value(result: Result, value: Cyclotomic) -> str | None:
    number, slack = complex(value), ROUNDING * abs(result.upper)
    if number.imag or not result.lower - slack <= number.real <= result.upper + slack:
        return "Its exact value does not lie between its bounds."
    # The text is shown as proved, and a line break would set a part of it beside that word.
    if result.exact and not result.exact["value"].isprintable():
        return "Its exact value is not written on one line."
    return None


def _compared_with_input(result: Result, state: ExactState, given: Target | None) -> Findings:
    if given is None:
        return Findings()
    is_recognised = bool(result.exact and result.exact["recognised"])
    subject = quoted(given.given, 200)
    doubt = f"Its exact target was compared with {subject} only in floats, so it may be another."
    in_floats = Findings(unchecked=() if is_recognised else (doubt,))
    if given.transcript is None:
        return in_floats
    steps = Record.of(result.provenance).with_core(result.core, result.target).steps
    try:
        meant = (gate_as_written if result.gate else as_written)(
            given.transcript, steps, result.target
        )
    except NotExact as error:
        is_name = given.transcript.format_name == "name"
        if isinstance(error, NeverExact) or (is_name and not is_recognised):
            reason = str(error).rstrip(".")
            return _failed(f"Its input is {subject}, which is not its exact target: {reason}.")
        return in_floats
    if meant.recognised:
        return in_floats
    if meant.is_multiple_of(state):
        return Findings()
    return _failed(f"Its input is {subject}, but its exact target is another state.")
