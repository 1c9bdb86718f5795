"""From a certificate to the result for an input. Nowhere else are a result's bounds derived."""

from __future__ import annotations

from dataclasses import replace

from ..proofs.closed_form import closed_form_for
from ..proofs.gap import bounds_meet
from ..quantities.quantity import Proved, Quantity
from ..quantities.settings import saved_gap, settings_of
from ..result_store.certificate import Certificate, own_bounds
from ..result_store.result import Result, Term, decomposition_of
from ..targets.cores import Core, span_of


def result_for(quantity: Quantity, certificate: Certificate, core: Core | None) -> Result:
    """Of an input's steps only the one to its core moves the bounds, by the distance from it."""
    result: Result = certificate
    if core:
        gap = saved_gap(result, quantity.measure.gap)
        on_core = Proved(result.value, result.lower, result.upper, gap, [])
        value, lower, upper, *_ = widened(type(quantity), on_core, core, result)
        certified = result.certified and bounds_meet(lower, upper, gap)
        provenance = result.provenance | own_bounds(certificate)
        if result.certified and not certified:
            provenance["status"] = "limited by the distance from the core"
        result = replace(result, value=value, lower=lower, upper=upper, certified=certified)
        result = replace(result, core=core, provenance=provenance)
    if not result.certified or quantity.is_whole:
        return replace(result, closed_form=None)
    return replace(result, closed_form=closed_form_for(result.target, result.lower, result.upper))


def widened(quantity: type[Quantity], on_core: Proved, core: Core, result: Result) -> Proved:
    """A wide circuit's Clifford frame is exact, so only the qubits of its span add to the error."""
    return quantity.widened(on_core, core | {"n": span_of(core)}, settings_of(result))


def expanded_terms(result: Result) -> tuple[Term, ...]:
    """Each term's mean over all orders of the qubits, written out."""
    from ..result_store.generators import terms_of
    from ..solvers.robustness.terms import whole_orbits
    from ..stabiliser.amplitudes import ids_of, keys_of

    n, terms, expanded = result.n, decomposition_of(result), tuple[Term, ...]()
    keys, weights = keys_of(n, terms.state_ids), terms.coefficients.real
    # A channel may list a state with both signs, and each side must keep the trace by itself.
    for side in filter(any, (weights > 0, weights < 0)):
        members, shares = whole_orbits(n, keys[side], weights[side])
        expanded += terms_of(n, ids_of(n, members), shares + 0j)
    return expanded
