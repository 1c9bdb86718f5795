"""A result in words and short numbers, as the terminal, notebooks and plots all show it."""

from __future__ import annotations

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from math import isfinite
from typing import TYPE_CHECKING, Any, cast

from ..proofs.gap import ROUNDING, bounds_meet
from ..quantities.registry import quantity_named
from ..quantities.settings import saved_gap
from ..targets.cores import EXACT_DISTANCE, MOST_SHOWN_QUBITS, on_all_qubits
from .exact_values import RECOGNISED, proved_facts, proved_remark, proved_text
from .terminal import printable

if TYPE_CHECKING:
    from ..computing.verifying import Verification
    from ..result_store.result import Result, Term

Table = tuple[list[str], list[list[Any]]]

_SHORT_ID = 8
_LONGEST_NAME = 120


_UNCHECKED = "no: it may have been imported as it came; `verify --independent` computes it again"
_SEARCHES = {
    "independent": "independent, sharing no code with the solver",
    "fast": "fast, the solver's own; --independent uses a second one, which takes longer",
}


def complex_text(number: complex) -> str:
    """Six decimals, or three digits of a number that those would hide.

    >>> complex_text(0.5 - 0.25j), complex_text(-2e-9), complex_text(1j)
    ('+0.500000-0.250000i', '-2.00e-09', '+1.000000i')
    """
    form, negligible = "+.2e" if 0 < abs(number) < 1e-4 else "+.6f", 1e-9 * abs(number)
    imaginary = f"{number.imag:{form}}i" if abs(number.imag) > negligible else ""
    return (
        f"{number.real:{form}}" if abs(number.real) > negligible or not imaginary else ""
    ) + imaginary


def bounds_text(lower: float, upper: float | None, digits: int = 10) -> tuple[str, str]:
    """Round outwards, so that what is printed is still true. No upper bound gives no text.

    >>> bounds_text(2 / 3, 2 / 3, 3)
    ('0.666', '0.667')
    """

    def rounded(bound: float, direction: str) -> str:
        return f"{float(Context(digits, direction).plus(Decimal(repr(float(bound))))):.{digits}g}"

    has_upper = upper is not None and isfinite(upper)
    return rounded(lower, ROUND_FLOOR), rounded(upper or 0, ROUND_CEILING) * has_upper


def counts_terms(claim: Result | Verification) -> bool:
    return quantity_named(claim.quantity).counts_terms


def state_name(result: Result, given: str | None = None) -> str:
    """The state as it was given, now or for the result. A long name loses its middle."""
    name = printable(str(given or result.provenance.get("input") or f"a {result.n}-qubit state"))
    if len(name) > _LONGEST_NAME:
        return f"{name[: _LONGEST_NAME // 2]}...{name[-_LONGEST_NAME // 2 :]}"
    return "standard input" if name == "-" else name


def value_text(result: Result, digits: int = 10) -> str:
    """The value, with no claim beyond what was proved."""
    if counts_terms(result):
        return f"{result.value:.0f}" if result.certified else f"at most {result.value:.0f}"
    digits = min(digits, 5) if quantity_named(result.quantity).is_statistical else digits
    if result.upper is None:
        return f"at least {bounds_text(result.value, None, digits)[0]}"
    return f"{result.value:.{digits}g}"


def loose_gap(claim: Result | Verification) -> float | None:
    """The gap that was asked for, if the bounds are certified only because it is so wide."""
    usual = quantity_named(claim.quantity).measure.gap
    if not claim.certified or bounds_meet(claim.lower, claim.upper, usual + ROUNDING):
        return None
    asked = getattr(claim, "gap", None) or saved_gap(claim, usual)  # type: ignore[arg-type]
    return max(asked, 1 - claim.lower / claim.upper) if claim.upper else None


def standing(claim: Result | Verification) -> str:
    if (quantity := quantity_named(claim.quantity)).is_statistical:
        is_result = hasattr(claim, "provenance")
        return quantity.standing(cast("Result", claim)) if is_result else "a statistical bound"
    if getattr(claim, "checked", None) == "unchecked":
        return "not checked"
    if counts_terms(claim):
        return "proved minimal" if claim.certified else "so the value is only an upper bound"
    if gap := loose_gap(claim):
        return f"certified only to a gap of {gap:.2g}"
    return "certified" if claim.certified else "not certified"


def certified_cell(result: Result) -> bool | str:
    if result.checked == "unchecked":
        return "unchecked"
    return f"gap={gap:.2g}" if (gap := loose_gap(result)) else result.certified


def match(result: Result) -> str | None:
    """The closed form, unless an earlier release saved one that may well be chance."""
    if not result.closed_form:
        return None
    from ..proofs.closed_form import closed_form_for

    convincing = closed_form_for(result.target, result.lower, result.upper)
    return result.closed_form if convincing else None


def headline(result: Result, given: str | None = None) -> str:
    is_plain = counts_terms(result) or standing(result) == "certified"
    caveat = "" if is_plain else f" ({standing(result)})"
    name, caveat = state_name(result, given), caveat + printable(proved_remark(result))
    quantity = quantity_named(result.quantity)
    if result.gate and quantity.is_of_a_state:
        name = f"the Choi state of {name}"
    return f"{quantity.title} of {name}: {value_text(result)}{caveat}"


def bounds_sentence(claim: Result | Verification) -> str:
    lower, upper = bounds_text(claim.lower, claim.upper)
    return f"{f'{lower} to {upper}' if upper else f'at least {lower}'}, {standing(claim)}"


def short_id(result: Result) -> str:
    return result.id[:_SHORT_ID]


def term_meaning(result: Result) -> str | None:
    """What a term is, unless it is simply an amplitude times a state."""
    if not (result.terms and quantity_named(result.quantity).weighs_projectors(result)):
        return None
    averaged = ", averaged over all orders of the qubits" if result.symmetry else ""
    return f"a weight times the projector on its state{averaged}"


def facts(result: Result) -> list[tuple[str, Any]]:
    """What stands between the headline and the terms."""
    provenance, meaning = result.provenance, term_meaning(result)
    error, residual = provenance.get("error"), provenance.get("residual")
    form = None if result.exact else match(result)
    every = [
        ("bounds", bounds_sentence(result)),
        ("checked", _UNCHECKED if result.checked == "unchecked" else None),
        *proved_facts(result),
        *quantity_named(result.quantity).remarks(result),
        ("about", provenance.get("about")),
        ("closed form", form and f"{form} (a match, not a proof)"),
        ("error", f"{error:.6g} in the 2-norm" if isinstance(error, float) else None),
        ("residual", f"{residual:.1e}" if isinstance(residual, float) else None),
        ("qubits", _qubits(result)),
        ("terms", f"{len(result.terms)}, each {meaning}" if meaning else len(result.terms) or None),
        ("reused from", _solved_for(provenance)),
        ("circuit", provenance.get("circuit")),
        ("method", provenance.get("method")),
        ("project", provenance.get("project")),
        ("label", provenance.get("label")),
        ("parameters", ", ".join(f"{k}={v}" for k, v in result.parameters.items()) or None),
        ("id", result.id + (" (reused)" if result.reused else "")),
    ]
    return [(name, value) for name, value in every if value is not None]


def _solved_for(provenance: dict[str, Any]) -> str | None:
    frame = provenance.get("frame")
    if not isinstance(frame, dict):
        return None
    conjugate = "the complex conjugate of " * bool(frame.get("conjugated"))
    return f"{conjugate}a Clifford image, {frame.get('solved_for')}"


def _qubits(result: Result) -> int | str:
    if result.gate:
        state = "its Choi state" if result.gate["form"] == "choi" else "its output on |+...+>"
        return f"a gate on {result.gate['qubits']}, represented by {state}"
    if result.counts:
        return f"{result.n}, measured"
    if result.core:
        distance = result.core["distance"]
        near = f", to within {distance:.1e}" * (distance > EXACT_DISTANCE)
        return f"{result.core['n']}, with a core of {result.n}{near}"
    return f"{result.n}, mixed" if result.target.ndim == 2 else result.n


def verdict_facts(verdict: Verification) -> list[tuple[str, Any]]:
    is_statistical = quantity_named(verdict.quantity).is_statistical
    is_proved = verdict.passed and (is_statistical or isfinite(verdict.upper))
    found = " to ".join(text or "inf" for text in bounds_text(verdict.lower, verdict.upper))
    return [
        ("id", verdict.id),
        ("quantity", verdict.quantity),
        ("bounds", bounds_sentence(verdict) if is_proved else found),
        *([("exact", proved_text(verdict.quantity, verdict.exact))] if verdict.exact else []),
        *[("recognised", RECOGNISED)] * verdict.recognised,
        *([("search", _SEARCHES[verdict.search])] if verdict.search else []),
        *(("problem", problem) for problem in verdict.problems),
        *(("unchecked", sentence) for sentence in verdict.unchecked),
    ]


def whole_generators(result: Result, term: Term) -> tuple[str, ...]:
    """On all the qubits of the input, also if the term is one of its core."""
    return on_all_qubits(result.core, result.n, term.generators)


def term_table(result: Result, limit: int | None = None) -> Table:
    is_too_wide = bool(result.core and result.core["n"] > MOST_SHOWN_QUBITS)
    rows = [
        [
            term.state_id,
            complex_text(term.coefficient),
            " ".join(term.generators if is_too_wide else whole_generators(result, term)),
        ]
        for term in result.terms[:limit]
    ]
    return [
        "id in the core" if result.core else "state id",
        "weight" if term_meaning(result) else "coefficient",
        "generators" + " in the core" * is_too_wide,
    ], rows
