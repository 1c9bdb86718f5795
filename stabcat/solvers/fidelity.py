"""The stabiliser fidelity: the largest squared overlap with a stabiliser state."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..proofs.gap import DEFAULT_GAP, bounds_meet
from ..runtime.deadline import Deadline
from ..runtime.reporting import progress
from ..runtime.workers import Workers
from ..stabiliser.decomposition import Decomposition
from .answer import Answer
from .overlaps.closest import closest_state
from .overlaps.pace import Pace


def find_fidelity(
    target: np.ndarray, workers: Workers, deadline: Deadline, checkpoints: Path | None = None
) -> Answer:
    """The closest state found, with the coefficient <s|target>, and a bound on all others.

    A long search keeps its progress in the folder `checkpoints`, and resumes from there.
    """
    pace = Pace()
    with progress("Fidelity", 1) as report:
        closest = closest_state(
            target,
            workers,
            deadline,
            report=lambda share, best: report(share, f"at least {best:.8g}{pace.left(share)}"),
            checkpoints=checkpoints,
        )
    overlap = np.vdot(closest.state, target)
    value = min(float(abs(overlap) ** 2), 1.0)
    upper = min(max(value, closest.search_bound), 1.0)
    certified = closest.complete and bounds_meet(value, upper, DEFAULT_GAP)
    details = {
        "method": "search",
        "solver": "stabcat branch and bound",
        "status": "optimal" if certified else deadline.reason,
        "structure": closest.structure,
        "history": [[round(deadline.elapsed, 3), value, upper]],
    }
    term = Decomposition.from_rows(closest.state[None], np.array([overlap]))
    return Answer(value, value, upper, certified, term, None, details)
