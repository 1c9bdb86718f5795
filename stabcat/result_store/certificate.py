"""What is proved of the state that was computed on, whatever request it came from."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NewType

import numpy as np

from ..errors import InputError, SolverError
from .json_fields import Fields
from .provenance import made_now, new_id, plain
from .result import SOLVED, Result, decomposition_of

if TYPE_CHECKING:
    from ..solvers.answer import Answer

# It has the fields of a result, but no core: its bounds are those of its own `target`.
Certificate = NewType("Certificate", Result)

# The key of the provenance that keeps the certificate's own numbers, where the result's differ.
OWN_BOUNDS = "core_bounds"
_NUMBERS = ("value", "lower", "upper")


def new_certificate(
    quantity: str,
    state: np.ndarray,
    answer: Answer,
    settings: dict[str, Any],
    seconds: float,
    is_count: bool = False,
) -> Certificate:
    """An answer that holds NaN or infinity is a SolverError."""
    from .generators import terms_of  # loads Numba

    terms = answer.decomposition
    witness = None if answer.witness is None else np.array(answer.witness, np.complex128)
    bounds = [answer.value, answer.lower, *[answer.upper] * (answer.statistics is None)]
    numbers = (bounds, terms.coefficients, witness)
    if not all(part is None or np.isfinite(part).all() for part in numbers):
        raise SolverError(f"The solver gave no finite {quantity}, so there is nothing to save.")
    number = int if is_count else float
    solved = Result(
        id=new_id(),
        quantity=quantity,
        n=terms.n,
        value=number(answer.value),
        lower=number(answer.lower),
        upper=number(answer.upper),
        certified=bool(answer.certified),
        closed_form=None,
        reused=False,
        target=np.array(state, np.complex128),
        witness=witness,
        terms=terms_of(terms.n, terms.state_ids, terms.coefficients),
        provenance=made_now(answer.details, settings, seconds),
        symmetry=answer.symmetry,
        exact=answer.exact,
        checked=SOLVED,
        statistics=plain(answer.statistics),
    )
    return Certificate(solved)


def own_bounds(certificate: Certificate) -> dict[str, Any]:
    numbers = {name: getattr(certificate, name) for name in (*_NUMBERS, "certified")}
    return {OWN_BOUNDS: numbers | {"status": certificate.provenance.get("status")}}


def certificate_in(result: Result) -> Certificate | None:
    """None for a wide state's result of format 2, which has only its widened bounds."""
    if not result.core:
        return Certificate(result)
    provenance = dict(result.provenance)
    try:
        fields = Fields(provenance.pop(OWN_BOUNDS, None))
        numbers: dict[str, Any] = {name: fields.number(name) for name in _NUMBERS}
        numbers["certified"] = fields.flag("certified")
    except InputError:
        return None
    provenance["status"] = fields.data.get("status")
    return Certificate(
        replace(result, **numbers, closed_form=None, core=None, provenance=provenance)
    )


def answer_in(saved: Result) -> Answer:
    """A certificate as a solver would give it, with its id as `started_from`."""
    from ..solvers.answer import Answer

    details = {k: v for k, v in saved.provenance.items() if k not in ("reused_from", "not_proved")}
    numbers = saved.value, saved.lower, saved.upper, saved.certified
    details["started_from"] = saved.id
    parts = decomposition_of(saved), saved.witness, details, saved.symmetry
    return Answer(*numbers, *parts, is_reused=True)
