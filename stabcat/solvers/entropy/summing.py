"""Sharing the X parts among workers, and keeping the sums so far for a run that is stopped."""

from __future__ import annotations

from math import fsum
from pathlib import Path

import numpy as np

from ...errors import SolverError
from ...proofs.entropy import entropy_of, unfinished_bounds
from ...reduction.realness import real_if_possible
from ...runtime.deadline import Deadline
from ...runtime.reporting import note, progress
from ...runtime.workers import Workers
from ...stabiliser.counting import qubits_of
from ...stabiliser.decomposition import Decomposition
from ..answer import Answer
from ..checkpoint import Checkpoint
from ..overlaps.pace import Pace
from .moments import moments_task
from .transforms import SMALLEST_QUBITS

# A share is about a second's work, or at least a thirty-second of a state that is worth a thread.
_PAULIS_IN_A_SHARE, _FEWEST_SHARES, _SHARED_QUBITS = 1 << 30, 32, 10
_ROUNDING = 1e-15

Sums = dict[int, tuple[float, float]]  # the mass and the moment of each share, by its first x


def find_entropy(
    state: np.ndarray,
    alpha: float,
    workers: Workers,
    deadline: Deadline,
    checkpoints: Path | None = None,
) -> Answer:
    """Of a unit vector or a density matrix. A run that is cut short gives bounds."""
    padded = _padded(state)
    size, (real, imag) = len(padded), _parts(padded)
    step = (
        min(_PAULIS_IN_A_SHARE // size, size // _FEWEST_SHARES) if size >> _SHARED_QUBITS else size
    )
    checkpoint = Checkpoint(checkpoints, "sums", padded, float(alpha), step)
    sums, cut_short, pace = _loaded(checkpoint), [], Pace()
    shares = (range(x, x + step) for x in range(0, size, step) if x not in sums)
    tasks = ((real, imag, size, xs, float(alpha), deadline.flag) for xs in shares)
    with progress("Entropy", size // step) as report:
        for xs, mass, moment in workers.run(moments_task, tasks, deadline):
            if len(xs) < step:
                cut_short.append((len(xs), mass, moment))
                continue
            sums[xs.start] = mass, moment
            report(len(sums), pace.left(len(sums) * step / size).removeprefix(", "))
            if checkpoint.is_due:
                _save(checkpoint, sums)
    parts = [(step, *pair) for pair in sums.values()] + cut_short
    done, mass, moment = (fsum(part[place] for part in parts) for place in range(3))
    purity = float(np.vdot(padded, padded).real) ** (2 // padded.ndim)
    if done == size:
        checkpoint.discard()
        if not abs(mass / size - purity) < 1e-9 * purity:
            raise SolverError("The Pauli expectations do not sum to the purity; run this again.")
        lower = upper = entropy_of(mass, moment, alpha)
    else:
        _save(checkpoint, sums)
        lower, upper = unfinished_bounds(
            mass, moment, size * purity, (size - int(done)) * size, alpha
        )
    details = {
        "method": "transform",
        "solver": "stabcat Walsh-Hadamard",
        "status": "complete" if done == size else deadline.reason,
        "share_done": done / size,
        "structure": {"real": not len(imag)},
    }
    nothing = Decomposition.empty(qubits_of(len(state)))
    return Answer(upper, lower, upper, done == size, nothing, None, details)


def _padded(state: np.ndarray) -> np.ndarray:
    """More qubits in |0> change no entropy, and spare the kernels their smallest cases."""
    return np.pad(state, (0, max(0, (1 << SMALLEST_QUBITS) - len(state))))


def _parts(state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Flattened. The imaginary ones are empty if a global phase makes them mere rounding."""
    state = real_if_possible(state, _ROUNDING)
    return state.real.flatten(), np.empty(0) if np.isrealobj(state) else state.imag.flatten()


def _loaded(checkpoint: Checkpoint) -> Sums:
    rows = [row for table in checkpoint.load() for row in table.tolist()]
    if rows:
        note(f"Resuming from a checkpoint of {len(rows)} finished shares.")
    return {int(x): (mass, moment) for x, mass, moment in rows}


def _save(checkpoint: Checkpoint, sums: Sums) -> None:
    if sums:
        checkpoint.save(np.array([(x, *pair) for x, pair in sums.items()]))
