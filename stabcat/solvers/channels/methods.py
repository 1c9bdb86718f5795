"""The robustness of a channel, with terms, a witness and bounds that are proved on its state."""

from __future__ import annotations

import numpy as np

from ...errors import SolverError
from ...proofs import channels as proofs
from ...proofs.gap import ROUNDING, bounds_meet
from ...proofs.robustness import PERMUTATIONS
from ...reduction.permutations import is_symmetric
from ...reduction.realness import real_if_possible
from ...runtime.blas import ONE_BLAS_THREAD
from ...runtime.deadline import Deadline
from ...runtime.reporting import progress
from ...runtime.workers import Workers
from ...stabiliser.amplitudes import amplitude_rows, identify_rows, ids_of
from ...stabiliser.decomposition import Decomposition
from ...stabiliser.pauli_vector import matrix_of, pauli_vector
from ..answer import Answer
from ..robustness.terms import tidy
from ..shown_bounds import between
from .run import ChannelRun
from .sectors import block_frame
from .space import ChannelSpace

# On fewer qubits, terms without a symmetry cost nothing and are easier to read.
_SYMMETRIC_QUBITS = 4


def find_channel_robustness(
    rho: np.ndarray, form: str, qubits: int, gap: float, workers: Workers, deadline: Deadline
) -> Answer:
    """`rho` is the channel's state in that form. The details have the witness's `multipliers`."""
    marginal = proofs.marginal_paulis(form, qubits)
    # Structure must hold to this norm. What is left over is still charged to the bounds.
    tolerance = max(min(gap, 1e-6) / 500 / len(rho) ** 1.5, 1e-15)
    symmetric = form == "diagonal" and qubits >= _SYMMETRIC_QUBITS and is_symmetric(rho, tolerance)
    with ONE_BLAS_THREAD:
        clifford, split = (np.eye(len(rho)), 0) if symmetric else block_frame(rho, tolerance)
        framed = real_if_possible(clifford @ rho @ clifford.conj().T, tolerance)
        space = ChannelSpace(framed, _images(marginal, clifford), split, symmetric, workers)
        run = ChannelRun(space, gap, workers, deadline)
        history = _run_to_the_end(run)
        terms = _terms(run, clifford)
    positive, negative = (
        clifford.conj().T @ matrix_of(side * len(rho)) @ clifford
        for side in space.weights(run.best_dual)
    )
    witness = -(negative + negative.conj().T) / 2
    symmetry = PERMUTATIONS if symmetric else None
    lower = proofs.lower_bound(rho, marginal, witness, 1.0)
    upper = proofs.upper_bound(rho, marginal, terms, symmetry)
    if not lower <= upper * (1 + ROUNDING):
        raise SolverError(f"The channel's bounds {lower} and {upper} cross, so neither holds.")
    lower = min(lower, upper)
    certified = bounds_meet(lower, upper, gap)
    details = {
        "method": "search",
        "solver": run.solver,
        "status": "optimal" if certified else deadline.reason or "stalled",
        "structure": {"blocks": 1 << split, "real": space.real, "symmetric": symmetric},
        "rounds": run.rounds,
        "exact_passes": run.pricer.passes,
        "history": [*history[:-1], [round(deadline.elapsed, 3), lower, upper]],
        "multipliers": (pauli_vector(positive - witness)[marginal] / len(rho)).tolist(),
    }
    return Answer(upper, lower, upper, certified, terms, witness, details, symmetry)


def _images(paulis: np.ndarray, clifford: np.ndarray) -> np.ndarray:
    """The Paulis that a Clifford takes these to, in no order."""
    total = matrix_of(np.isin(np.arange(clifford.size), paulis) * 1.0)
    return np.flatnonzero(np.abs(pauli_vector(clifford @ total @ clifford.conj().T)) > 0.5)


def _run_to_the_end(run: ChannelRun) -> list[list[float]]:
    """Return the time and the bounds after each round."""
    history = []
    with progress("Channel robustness") as report:
        run.tell = lambda words: report(
            0, f"round {run.rounds}, {between(run.lower, run.upper)}, {words}"
        )
        while not (run.certified or run.stalled or run.deadline.expired):
            run.round()
            history.append([round(run.deadline.elapsed, 3), run.lower, run.upper])
    return history


def _terms(run: ChannelRun, clifford: np.ndarray) -> Decomposition:
    """Out of the frame, the largest first. A state that has both signs stays two terms."""
    space, states, weights = run.space, run.best_states, run.best_weights.clip(0)
    means = space.target, run.cost, run.slack, run.deadline
    places, weights = tidy(space, space.columns(states), weights, *means)
    states = states[places]
    order = np.argsort(-weights.round(12), kind="stable")
    order = order[weights[order] > 0]
    rows = amplitude_rows(space.n, np.ascontiguousarray(states[order, :2])) @ clifford.conj()
    ids = ids_of(space.n, identify_rows(rows))
    return Decomposition(space.n, tuple(ids), weights[order] * states[order, 2])
