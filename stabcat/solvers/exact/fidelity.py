"""The exactly closest state, which floats may not have told from its rivals."""

from __future__ import annotations

import numpy as np

from ...fields.arrays import ExactArray
from ...proofs.exact.proof import Entries, ExactProof
from ...proofs.exact.search_bound import states_beyond
from ...proofs.exact.states import States, weight_of
from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from ...stabiliser.decomposition import Decomposition
from ..answer import Answer
from .amplitudes import float_scale
from .answers import Outcome, require_solved, with_optimum
from .listings import FastListing


def prove(target: Entries, answer: Answer, workers: Workers, deadline: Deadline) -> Outcome:
    require_solved(answer, deadline)
    array, term = ExactArray.of(target), answer.decomposition
    while True:
        states = States(term.rows())
        (reached,) = states.values(array).values
        if (closer := states_beyond(array, reached, FastListing(workers, deadline))) is None:
            break
        term = Decomposition.from_rows(closer[:1], np.ones(1))
    value = reached / weight_of(array)
    if array.codes.ndim == 2:
        exact, floats = [reached], np.array([float(value)])
    else:
        overlap = states.overlaps(array)
        exact = overlap.tolist()
        floats = overlap.floats * float_scale(array, answer.decomposition.vector())
    term = Decomposition(term.n, term.state_ids, floats)
    return with_optimum(answer, float(value), term, None), ExactProof(value, target, exact)
