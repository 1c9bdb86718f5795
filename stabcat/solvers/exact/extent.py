"""The exact extent: first the phases of the coefficients, then their sizes, then the witness."""

from __future__ import annotations

from functools import partial
from itertools import compress

import numpy as np

from ...fields.arrays import ExactArray
from ...fields.cyclotomic import ONE, Cyclotomic
from ...proofs.exact.extent import check_identities
from ...proofs.exact.proof import Entries, ExactProof, NotProved
from ...proofs.exact.states import States, real_if_possible, weight_of
from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from ...stabiliser.decomposition import Decomposition
from ..answer import Answer
from ..extent.methods import ExtentProblem
from .amplitudes import coefficients_in_phase, exact_coefficients, float_scale
from .answers import (
    SHARP_GAP,
    Outcome,
    OutOfReach,
    nonzero_terms,
    proved_or_sharpened,
    require_solved,
    with_optimum,
)
from .listings import FastListing
from .newton import polished
from .phases import relative_phases
from .timing import in_time
from .witness import exact_witness

_NEGLIGIBLE = 1e-7
# With a gap under this the terms are surely the right ones, and their phases are what they are.
_SETTLED_GAP = 1e-9
_QUICK_TERMS = 64


def prove(target: Entries, answer: Answer, workers: Workers, deadline: Deadline) -> Outcome:
    require_solved(answer, deadline)
    vector = ExactArray.of(target)
    scale = float_scale(vector, answer.decomposition.vector())
    attempt = partial(prove_with, vector, scale, FastListing(workers, deadline))
    problem = ExtentProblem(vector.floats * scale, SHARP_GAP, workers, deadline)
    return proved_or_sharpened(attempt, answer, problem.by_search, deadline)


def prove_with(target: ExactArray, scale: complex, listing: FastListing, answer: Answer) -> Outcome:
    if answer.witness is None:
        raise NotProved("The numerical answer has no witness.")
    found, (turned, factor) = answer.decomposition, real_if_possible(target)
    states = States(found.rows())
    if np.iscomplexobj(states.units) or np.iscomplexobj(turned.floats):
        step = partial(_complex_terms, target, scale, answer)
        found, exact, phases = in_time(listing.deadline, len(found) / _QUICK_TERMS, step)
    else:
        guess = found.coefficients / scale / complex(factor)
        real = exact_coefficients(states, turned, guess, listing.deadline)
        exact, phases = real.map(factor.__mul__), [ONE * x.sign() for x in real.tolist()]
    phases = list(compress(phases, exact.where(bool)))
    terms, exact = nonzero_terms(found, exact, scale)
    witness = exact_witness(answer.witness, terms.rows(), phases, listing)
    total = witness.inner(target)
    witness, total = _turned_to_target(witness, total)
    value = total.squared_size() / weight_of(target)
    proof = ExactProof(value, target.tolist(), exact.tolist(), witness.tolist())
    check_identities(proof, terms)
    floats = witness.floats * np.sign(complex(total) * scale)
    return with_optimum(answer, float(value), terms, floats), proof


def _complex_terms(
    target: ExactArray, scale: complex, answer: Answer
) -> tuple[Decomposition, ExactArray, list[Cyclotomic]]:
    found = answer.decomposition
    for _ in range(2):  # polishing may show that a term is not needed
        sizes = np.abs(found.coefficients)
        places = np.argsort(-sizes, kind="stable")[: (sizes > _NEGLIGIBLE * sizes.max()).sum()]
        state_ids = tuple(found.state_ids[place] for place in places)
        rows = found.rows()[places]
        floats = polished(rows, found.coefficients[places], target.floats * scale)
        found = Decomposition(found.n, state_ids, floats)
        if np.abs(floats).min() > _NEGLIGIBLE * np.abs(floats).max():
            break
    try:
        phases = relative_phases(rows, floats, target, scale)
    except NotProved as failure:
        is_settled = answer.upper <= answer.lower * (1 + _SETTLED_GAP)
        raise OutOfReach(str(failure)) if is_settled else failure from None
    return found, coefficients_in_phase(States(rows), target, floats / scale, phases), phases


def _turned_to_target(witness: ExactArray, total: Cyclotomic) -> tuple[ExactArray, Cyclotomic]:
    """With <w|target> > 0, if an eighth root of unity does that."""
    for root in (Cyclotomic.root_of_unity(k, 8) for k in range(8)):
        if (turned := total / root).is_real and turned > 0:
            return witness.map(root.__mul__), turned
    return witness, total
