"""The stabiliser fidelity of a mixed state: the largest <s|rho|s>."""

from __future__ import annotations

import numpy as np

from ...proofs.gap import DEFAULT_GAP, bounds_meet
from ...runtime.deadline import Deadline
from ...runtime.reporting import progress
from ...runtime.workers import Workers
from ...stabiliser.counting import qubits_of
from ...stabiliser.decomposition import Decomposition
from ..answer import Answer
from .extremes import extreme_state


def find_mixed_fidelity(rho: np.ndarray, workers: Workers, deadline: Deadline) -> Answer:
    """The closest state found, with the coefficient <s|rho|s>, and a bound on all others."""
    with progress("Fidelity", 1) as report:
        extreme = extreme_state(
            rho,
            workers,
            deadline,
            both_signs=False,
            report=lambda share, best: report(share, f"at least {best:.8g}"),
        )
    value, upper = min(extreme.value, 1.0), min(extreme.search_bound, 1.0)
    certified = extreme.complete and bounds_meet(value, upper, DEFAULT_GAP)
    details = {
        "method": "search",
        "solver": "stabcat pricing",
        "status": "optimal" if certified else deadline.reason,
        "structure": extreme.structure,
        "history": [[round(deadline.elapsed, 3), value, upper]],
    }
    term = Decomposition(qubits_of(len(rho)), (extreme.state_id,), np.array([extreme.value]))
    return Answer(value, value, upper, certified, term, None, details)
