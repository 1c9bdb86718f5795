"""Timing the overlap program of Hamaguchi, Hamada, Marumo and Yoshioka (arXiv:2406.16673).

It is `calc_dot` from github.com/quantum-programming/stabilizer_extent, built outside this
repository. It reads temp_in.npz in its working folder, and uses OpenMP on all cores.
"""

from __future__ import annotations

import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from measuring import timed

from stabcat.runtime.scheduling import open_workers
from stabcat.solvers.extent.master import solve_master
from stabcat.solvers.extent.spaces import FullSpace
from stabcat.solvers.overlaps.search import search

# Their settings up to eight qubits: states a round, and the overlaps that add and keep a state.
_STATES, _ADDED_ABOVE, _KEPT_ABOVE = 10_000, 0.97, 0.8


@dataclass(frozen=True)
class Peer:
    program: Path

    def fidelity_seconds(self, target: np.ndarray) -> float:
        return self._seconds(target, is_dual_mode=False, K=1)

    def pricing_seconds(self, target: np.ndarray) -> Iterator[float]:
        """The time of each pricing pass of their column generation.

        Their loop is replayed with our master, as MOSEK is commercial, and with our search to
        name the states that a pass returns. Only their program is timed, and not its first call,
        which finds the states closest to the target.
        """
        space = FullSpace(target)
        with open_workers() as workers:
            keys = search(target, 0.0, _STATES, workers).keys
            while True:
                master = solve_master(space.columns(keys), target, 1e-9)
                yield self._seconds(master.witness, is_dual_mode=True, K=_STATES)
                found = search(master.witness, _ADDED_ABOVE**2, _STATES, workers)
                if found.search_bound <= 1 + 2e-8:
                    return
                kept = keys[master.overlaps >= _KEPT_ABOVE]
                keys = space.distinct(np.concatenate([kept, found.keys]))

    def _seconds(self, vector: np.ndarray, **settings: int) -> float:
        with tempfile.TemporaryDirectory() as folder:
            np.savez(Path(folder, "temp_in.npz"), psi=vector.astype(np.complex128), **settings)
            command = [self.program.resolve()]
            return timed(subprocess.run, command, cwd=folder, capture_output=True, check=True)[0]
