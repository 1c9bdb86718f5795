"""From the runs on a matrix's blocks to one answer, with bounds proved on the matrix itself."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...errors import SolverError
from ...proofs import robustness as proofs
from ...proofs.gap import bounds_meet
from ...reduction.blocks import Block
from ...runtime.deadline import Deadline
from ...stabiliser.amplitudes import identify_rows, ids_of, keys_of
from ...stabiliser.counting import qubits_of
from ...stabiliser.decomposition import Decomposition
from ..answer import Answer
from .generation import Generation
from .terms import merged, refit, tidy, whole_orbits

# Each block with its run. Equal blocks share one, and a block of no qubits needs none.
Parts = list[tuple[Block, Generation | None]]


def assemble(
    rho: np.ndarray,
    parts: Parts,
    gap: float,
    deadline: Deadline,
    details: dict[str, Any],
    generalised: bool = False,
) -> Answer:
    """Put the blocks' terms and witnesses side by side."""
    n, witness = qubits_of(len(rho)), np.zeros(rho.shape, np.complex128)
    runs = list(dict.fromkeys(run for _, run in parts if run))
    symmetric = any(run.space.symmetric and run.space.n == n for run in runs)
    terms = {run: _terms(run, run.space.symmetric and not symmetric) for run in runs}
    all_keys, all_weights = [], []
    for block, run in parts:
        own_witness = run.space.witness(run.best_dual) if run else np.ones((1, 1))
        witness += block.embedding.lift_matrix(own_witness)
        keys, weights = terms[run] if run else (keys_of(0, [0]), np.ones(1))
        all_keys.append(block.embedding.lift_keys(block.n, keys))
        all_weights.append(block.share * weights)
    keys, weights = merged(np.concatenate(all_keys), np.concatenate(all_weights))
    order = np.argsort(-np.abs(weights).round(12), kind="stable")
    decomposition = Decomposition(n, tuple(ids_of(n, keys[order])), weights[order])
    largest = max(block.n for block, _ in parts)
    details |= {
        "structure": {
            "qubits_removed": n - largest,
            "blocks": len(parts),
            "real": all(np.isrealobj(block.rho) for block, _ in parts),
            "symmetric": any(run.space.symmetric for run in runs),
        },
        "rounds": sum(run.rounds for run in runs),
        "exact_passes": sum(run.pricer.passes for run in runs),
    }
    symmetry = proofs.PERMUTATIONS if symmetric else None
    return proved_answer(rho, generalised, decomposition, symmetry, witness, gap, deadline, details)


def _terms(run: Generation, spells_out_orbits: bool) -> tuple[np.ndarray, np.ndarray]:
    space, states, weights = run.space, run.best_states, run.best_weights
    columns = space.columns(states)
    goal = space.target if run.both_signs else columns.combination(weights)
    if run.deadline.expired and not run.certified:
        refitted = refit(space, columns, weights, goal)
        weights = refitted if run.cost(columns, refitted) < run.upper else weights
        places, weights = np.flatnonzero(weights), weights[weights != 0]
    else:
        places, weights = tidy(space, columns, weights, goal, run.cost, run.slack, run.deadline)
    if not run.both_signs:
        places, weights = places[weights > 0], weights[weights > 0]
    keys, weights = merged(states[places, :2], states[places, 2] * weights)
    return whole_orbits(space.n, keys, weights) if spells_out_orbits else (keys, weights)


def carried_back(
    answer: Answer, rho: np.ndarray, clifford: np.ndarray, gap: float, deadline: Deadline
) -> Answer:
    """The robustness of rho from that of its image under a Clifford, which keeps its symmetry."""
    assert answer.witness is not None
    found = answer.decomposition
    ids = ids_of(found.n, identify_rows(found.rows() @ clifford.conj()))
    terms = Decomposition(found.n, tuple(ids), found.coefficients)
    witness = clifford.conj().T @ answer.witness @ clifford
    details = {**answer.details, "history": answer.details["history"][:-1]}
    return proved_answer(rho, False, terms, answer.symmetry, witness, gap, deadline, details)


def proved_answer(
    rho: np.ndarray,
    generalised: bool,
    decomposition: Decomposition,
    symmetry: str | None,
    witness: np.ndarray,
    gap: float,
    deadline: Deadline,
    details: dict[str, Any],
) -> Answer:
    """The bounds that these prove on rho as given. No state may value the witness over 1."""
    witness = (witness + witness.conj().T) / 2
    if generalised:
        lower = proofs.generalised_lower_bound(rho, witness, 1.0)
        upper = proofs.generalised_upper_bound(rho, decomposition, symmetry)
    else:
        lower = proofs.lower_bound(rho, witness, 1.0)
        upper = proofs.upper_bound(rho, decomposition, symmetry)
    if not lower <= upper * (1 + 1e-11):
        raise SolverError(f"The bounds {lower} and {upper} cross, so neither can be trusted.")
    lower = min(lower, upper)
    certified = bounds_meet(lower, upper, gap)
    details |= {
        "status": "optimal" if certified else deadline.reason or "stalled",
        "history": [*details.get("history", []), [round(deadline.elapsed, 3), lower, upper]],
    }
    return Answer(upper, lower, upper, certified, decomposition, witness, details, symmetry)
