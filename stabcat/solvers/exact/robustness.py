"""The exact robustness of magic, which is a linear program over the field of the target."""

from __future__ import annotations

from functools import partial
from operator import mul

import numpy as np

from ...fields.arrays import ExactArray, exact_integers
from ...fields.cyclotomic import ONE
from ...proofs.exact.proof import Entries, ExactProof, NotProved
from ...proofs.exact.robustness import check_identities
from ...proofs.exact.states import States, as_matrix, entry_orbits, weight_of
from ...runtime.deadline import Deadline
from ...runtime.reporting import note
from ...runtime.scheduling import open_workers
from ...runtime.workers import Workers
from ..answer import Answer
from ..robustness.methods import find_robustness
from .answers import (
    MISSING_TERMS,
    SHARP_GAP,
    Outcome,
    nonzero_terms,
    proved_or_sharpened,
    require_solved,
    with_optimum,
)
from .linear import Equations, require_affordable
from .listings import FastListing
from .timing import in_time, require_time
from .witness import exact_witness

# Exact algebra cannot be interrupted. With many terms it runs in a process that can be ended, and
# with fewer too if the time limit is within so many seconds.
_QUICK_TERMS, _MANY_TERMS, _SOON = 256, 1024, 60.0
# With more qubits, the searches take longer still, and need the caller's workers.
_LOCAL_QUBITS = 7


def prove(target: Entries, answer: Answer, workers: Workers, deadline: Deadline) -> Outcome:
    """A pure target may be a vector, and stays one in the proof."""
    require_solved(answer, deadline)
    matrix = as_matrix(ExactArray.of(target))
    rho = matrix.floats.astype(np.complex128) / float(weight_of(matrix))
    attempt = partial(_prove_in_time, target, matrix, workers, deadline)
    sharply = partial(find_robustness, rho, SHARP_GAP, workers, deadline)
    return proved_or_sharpened(attempt, answer, sharply, deadline)


def _prove_in_time(
    target: Entries, matrix: ExactArray, workers: Workers, deadline: Deadline, answer: Answer
) -> Outcome:
    terms = answer.decomposition
    is_long = len(terms) > _MANY_TERMS or (len(terms) > _QUICK_TERMS and deadline.remaining < _SOON)
    if not is_long or terms.n > _LOCAL_QUBITS:
        return prove_with(target, matrix, FastListing(workers, deadline), answer)
    if len(terms) > _MANY_TERMS:
        note(f"Seeking exact weights for {len(terms):,} terms, which can take minutes.")
    return in_time(deadline, np.inf, _prove_apart, target, workers.local.slots, answer)


def _prove_apart(target: Entries, threads: int, answer: Answer) -> Outcome:
    with open_workers(threads) as workers:
        return prove_with(target, as_matrix(ExactArray.of(target)), FastListing(workers), answer)


def prove_with(
    target: Entries, matrix: ExactArray, listing: FastListing, answer: Answer
) -> Outcome:
    if answer.witness is None:
        raise NotProved("The numerical answer has no witness.")
    trace, found = weight_of(matrix), answer.decomposition
    guess = found.coefficients.real * float(trace)
    averaged, deadline = answer.symmetry is not None, listing.deadline
    weights = _weights(States(found.rows()), matrix, guess, averaged, deadline)
    require_time(deadline)
    terms, weights = nonzero_terms(found, weights, 1 / float(trace))
    signs = [ONE * weight.sign() for weight in weights.tolist()]
    if all(sign == 1 for sign in signs):
        witness = exact_integers(np.eye(len(matrix)))
    else:
        hermitian = (answer.witness + answer.witness.conj().T) / 2
        witness = exact_witness(hermitian, terms.rows(), signs, listing)
    value = witness.inner(matrix) / trace
    proof = ExactProof(value, target, weights.tolist(), witness.tolist())
    require_time(deadline)
    check_identities(proof, terms, answer.symmetry)
    return with_optimum(answer, float(value), terms, witness.floats), proof


def _weights(
    states: States, matrix: ExactArray, guess: np.ndarray, averaged: bool, deadline: Deadline | None
) -> ExactArray:
    """A Hermitian matrix is told by the real part plus the imaginary part of each entry."""
    size = len(matrix)
    classes = (entry_orbits(size) if averaged else np.arange(size * size)).ravel()
    require_affordable(min(len(states), int(classes.max()) + 1))
    columns = np.empty((classes.max() + 1, len(states)), np.float32 if averaged else np.int8)
    for at, units in enumerate(states.units):
        projector = np.outer(units, units.conj()).ravel()
        columns[:, at] = np.bincount(classes, projector.real + projector.imag)
    require_time(deadline)
    places = np.unique(columns, axis=0, return_index=True)[1]
    folded = matrix.map(lambda entry: entry.real + entry.imag)
    right = folded.transform(lambda digits: np.bincount(classes, digits.ravel()))[places]
    priorities = np.abs(guess) / np.abs(guess).max() + 1e-6
    equations = Equations(
        exact_integers(columns[places]), right, guess / states.counts.floats, priorities
    )
    weights = equations.solve(deadline=deadline).combine(mul, states.counts)
    if states.sum_of_projectors(weights, averaged=averaged) != matrix:
        raise NotProved(MISSING_TERMS)
    return weights
