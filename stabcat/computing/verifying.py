"""Checking a result from its target, terms and witness, trusting none of its numbers."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from math import isfinite
from typing import Any

import numpy as np

from ..errors import InputError
from ..proofs.closed_form import closed_form, fits
from ..proofs.gap import ROUNDING, bounds_meet
from ..quantities.measures import MEASURES
from ..quantities.quantity import Proved, Quantity
from ..quantities.registry import quantity_named
from ..quantities.searches import Searches
from ..reading.limits import quoted
from ..result_store.certificate import certificate_in
from ..result_store.generators import terms_of
from ..result_store.result import Result, decomposition_of
from ..runtime.reporting import note
from ..runtime.scheduling import open_workers
from ..targets.density import is_positive
from ..targets.recorded import Record
from ..targets.target import Kind, Target, kind_of
from .results import widened

_LARGEST_ENTRY = 1e100


@dataclass(frozen=True)
class Verification:
    """What was proved again. `lower`, `upper` and `value` are recomputed, not copied.

    `passed` says that every claim of the result held, and `problems` has a sentence for each
    that did not. `certified` says that it passed and that the recomputed bounds meet at its
    value, within the relative `gap` that it was solved with. `search` names the search that went
    through all stabiliser states: "independent", which shares no code with the solver's, or
    "fast", which is the solver's. It is None where the proof needs none. `unchecked` has a
    sentence for each claim that was out of reach.

    `exact` is the value of the result's exact proof, if it has one and the result passed.
    `recognised` says that this proof is about a state that was recognised from floats.
    """

    id: str
    quantity: str
    passed: bool
    certified: bool
    value: float
    lower: float
    upper: float
    gap: float
    problems: tuple[str, ...]
    search: str | None = None
    unchecked: tuple[str, ...] = ()
    exact: str | None = None
    recognised: bool = False

    def to_json(self) -> dict[str, Any]:
        fields = {**asdict(self), "problems": [*self.problems], "unchecked": [*self.unchecked]}
        bounds = {name: None for name in ("value", "lower", "upper") if not isfinite(fields[name])}
        return fields | bounds


def check_result(
    result: Result, threads: int | None, independent: bool = False, given: Target | None = None
) -> Verification:
    """`given` is the input, read again. A quantity of a later release raises InputError."""
    quantity = quantity_named(result.quantity)
    record = Record.of(result.provenance).with_core(result.core, result.target)
    if quantity.is_statistical:
        return _check_statistical(result, quantity, threads, independent, given)
    given = given or (_named_gate(record) if result.gate else record.read_again())
    with open_workers(threads) as workers:
        searches = Searches(workers, independent)
        problem = _malformed(result, quantity) if result.quantity in MEASURES else None
        proved = Proved.nothing(problem) if problem else quantity.prove(result, searches)
        exact_faults, exact_doubts = ((), ()) if problem else _exact(result, searches, given)
    core_faults = []
    if result.core and isfinite(proved.upper):
        if certificate := certificate_in(result):  # other requests will reuse it
            core_faults = _wrong_claims(certificate, proved, quantity)
        proved = widened(quantity, proved, result.core, result)
    problems, unchecked = proved.problems, [*filter(None, [proved.why_unchecked])]
    if isfinite(proved.upper):
        problems += _wrong_generators(result)
        problems += _wrong_claims(result, proved, quantity) or core_faults
    if given and not problem:
        if not record.leads(given, result.target):
            problems.append(
                f"Its input is {quoted(given.given, 200)}, but its target is another state."
            )
    elif result.core:
        unchecked.append("That its core belongs to its input was not checked; --input does that.")
    problems += exact_faults
    unchecked += exact_doubts
    # A claim that held within rounding stands, even if its gap is finer than that rounding.
    meet = result.certified or bounds_meet(proved.lower, proved.upper, proved.gap)
    # A run that was cut short may have true bounds around a value that is only an estimate.
    value = min(max(proved.value, proved.lower), proved.upper)
    is_its_value = abs(value - result.value) <= _slack(proved, quantity)
    certified = bool(meet and is_its_value) and not problems and not proved.why_unchecked
    if certified and not bounds_meet(proved.lower, proved.upper, quantity.measure.gap):
        note(f"The result {result.id} is certified only to the gap {proved.gap:g} that it names.")
    numbers = (value, proved.lower, proved.upper, proved.gap)
    findings = (*problems,), searches.used, (*unchecked,)
    verdict = Verification(result.id, result.quantity, not problems, certified, *numbers, *findings)
    if problems or not result.exact:
        return verdict
    return replace(verdict, exact=result.exact["value"], recognised=result.exact["recognised"])


def _named_gate(record: Record) -> Target | None:
    from ..targets.gates.loading import load_gate
    from ..targets.gates.names import is_gate_name

    with suppress(InputError):  # a file whose name only starts like a gate's
        return load_gate(record.given, None, None) if is_gate_name(record.given) else None
    return None


def _check_statistical(
    result: Result,
    quantity: type[Quantity],
    threads: int | None,
    independent: bool,
    given: Target | None,
) -> Verification:
    """It may pass, but is never certified."""
    with open_workers(threads) as workers:
        proved = quantity.prove(result, searches := Searches(workers, independent))
    problems = list(proved.problems)
    if result.certified or result.closed_form or result.exact or result.core or result.gate:
        problems.append("It claims more than a statistical bound can.")
    if given and given.counts != result.counts:
        problems.append(f"Its input is {quoted(given.given, 200)}, but its counts are others.")
    numbers = proved.value, proved.lower, proved.upper, 0.0
    findings = (*problems,), searches.used, (*filter(None, [proved.why_unchecked]),)
    return Verification(result.id, result.quantity, not problems, False, *numbers, *findings)


def _exact(
    result: Result, searches: Searches, given: Target | None
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    if not result.exact:
        return (), ()
    from .exact_checks import exact_findings  # loads FLINT

    return exact_findings(result, searches, given)


def _malformed(result: Result, quantity: type[Quantity]) -> str | None:
    coefficients = np.array([term.coefficient for term in result.terms])
    arrays = (result.target, coefficients, result.witness)
    if not all(part is None or (np.abs(part) < _LARGEST_ENTRY).all() for part in arrays):
        return "It holds a number that is not finite, or is absurdly large."
    is_mixed = (kind := kind_of(result.target)) is Kind.MIXED
    if result.n > (quantity.measure.mixed if is_mixed else quantity.measure.most_pure):
        return f"Its target is a {kind} state of {result.n} qubits, which this quantity never has."
    if is_mixed and not _is_density_matrix(result.target):
        return "The target is not a density matrix."
    if not is_mixed and abs(np.linalg.norm(result.target) - 1) > ROUNDING:
        return "The target is not a unit vector."
    if result.upper is None or result.counts or result.statistics:
        return "It has the fields of a bound from counts, which this quantity is not."
    if not (result.gate or quantity.is_of_a_state):
        return "It does not say which form its gate has."
    if result.gate and result.gate["qubits"] << (result.gate["form"] == "choi") != (
        result.core["n"] if result.core else result.n
    ):
        return "Its target does not have the size of its gate."
    if result.symmetry and not quantity.averages_terms:
        return "It names a symmetry, which the terms of this quantity cannot have."
    if result.core and (is_mixed or not quantity.measure.wide):
        return "It names a core, which this state or quantity cannot have."
    if bool(result.terms) != quantity.has_terms:
        return "It has no terms." if quantity.has_terms else "It has terms, which it cannot have."
    return None


def _is_density_matrix(rho: np.ndarray) -> bool:
    errors = np.abs(rho - rho.conj().T).max(), abs(rho.trace() - 1)
    return bool(max(errors) <= ROUNDING) and is_positive(rho, ROUNDING)


def _wrong_generators(result: Result) -> list[str]:
    terms = decomposition_of(result)
    for term, true in zip(
        result.terms, terms_of(terms.n, terms.state_ids, terms.coefficients), strict=True
    ):
        if true.generators != tuple(term.generators):
            return [f"The generators listed for state {term.state_id} are not that state's."]
    return []


def _slack(proved: Proved, quantity: type[Quantity]) -> float:
    """A value that no terms sum to may be 0, with an error that does not shrink along with it."""
    return ROUNDING * max(proved.upper, not quantity.has_terms)


def _wrong_claims(result: Result, proved: Proved, quantity: type[Quantity]) -> list[str]:
    slack, problems = _slack(proved, quantity), []
    if not abs(result.value - proved.value) <= slack:
        problems.append(f"The value is {proved.value:.12g}, not {result.value:.12g}.")
    if not result.upper >= proved.upper - slack:
        problems.append(f"The upper bound is {proved.upper:.12g}, not {result.upper:.12g}.")
    if not result.lower <= proved.lower + slack:
        problems.append(f"The lower bound is {proved.lower:.12g}, not {result.lower:.12g}.")
    if not problems and not result.lower - slack <= result.value <= result.upper + slack:
        problems.append("Its value does not lie between its bounds.")
    saved_bounds_meet = bounds_meet(result.lower, result.upper, proved.gap)
    if result.certified and not (saved_bounds_meet or problems):
        problems.append("It is marked certified, but its bounds do not meet.")
    return problems + _wrong_closed_form(result, proved)


def _wrong_closed_form(result: Result, proved: Proved) -> list[str]:
    form = result.closed_form
    if not form:
        return []
    if not (fits(form, result.lower, result.upper) and fits(form, proved.lower, proved.upper)):
        return [f"The closed form {form} does not lie between its bounds."]
    if form != closed_form(result.lower, result.upper):
        return [f"Its bounds do not single out the closed form {form}."]
    return []
