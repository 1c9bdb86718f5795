"""The two kinds of robustness of a density matrix, each with its terms, witness and bounds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from ...errors import InputError
from ...reduction.blocks import find_blocks, whole_block
from ...reduction.permutations import is_symmetric
from ...runtime.deadline import Deadline
from ...runtime.reporting import progress
from ...runtime.workers import Workers
from ...stabiliser.counting import qubits_of
from ...stabiliser.decomposition import Decomposition
from ..answer import Answer
from ..extent.methods import ExtentProblem
from ..shown_bounds import between
from .assembly import Parts, assemble, carried_back, proved_answer
from .generalised_run import GeneralisedRun
from .generation import Generation
from .spaces import PauliSpace, SymmetricSpace
from .state_run import StateRun

if TYPE_CHECKING:
    from ...catalogue.library import Catalogue

# On fewer qubits, terms without a symmetry cost nothing and are easier to read.
_SYMMETRIC_QUBITS = 4
# From here the passes take most of a symmetric run.
_TURNED_QUBITS = 8
_MOST_QUBITS = 8  # without that symmetry


def find_robustness(
    rho: np.ndarray,
    gap: float,
    workers: Workers,
    deadline: Deadline,
    checkpoints: Path | None = None,
    catalogue: Catalogue | None = None,
) -> Answer:
    """The least 1-norm of real weights on stabiliser projectors that sum to rho.

    With a catalogue, which may be the real one if rho is real, this solves the full linear program
    over its states in cvxpy.
    """
    if catalogue is None:
        if (clifford := _clifford_to_real(rho, _tolerance(rho, gap))) is None:
            return _generate(rho, StateRun, gap, workers, deadline, checkpoints)
        real = clifford @ rho @ clifford.conj().T
        answer = _generate(real, StateRun, gap, workers, deadline, checkpoints)
        return carried_back(answer, rho, clifford, gap, deadline)
    from .full_program import solve_full_program

    block = whole_block(rho, _tolerance(rho, gap))
    run, details = solve_full_program(block.rho, catalogue, gap, workers, deadline)
    return assemble(rho, [(block, run)], gap, deadline, details)


def find_generalised_robustness(
    rho: np.ndarray,
    gap: float,
    workers: Workers,
    deadline: Deadline,
    checkpoints: Path | None = None,
) -> Answer:
    """The least sum of weights on stabiliser projectors whose sum, less rho, is semidefinite."""
    vector = np.linalg.eigh(rho)[1][:, -1]
    if np.linalg.norm(rho - np.outer(vector, vector.conj())) > _tolerance(rho, gap):
        return _generate(rho, GeneralisedRun, gap, workers, deadline, checkpoints)
    extent = ExtentProblem(vector, min(gap / 2, 1e-7), workers, deadline, checkpoints).by_search()
    return from_extent(rho, vector, extent, gap, deadline)


def from_extent(
    rho: np.ndarray, vector: np.ndarray, extent: Answer, gap: float, deadline: Deadline
) -> Answer:
    """By Cauchy-Schwarz, the weights |c_s| |c|_1 cover the projector on the sum of c_s |s>."""
    assert extent.witness is not None
    sizes = np.abs(extent.decomposition.coefficients)
    terms = Decomposition(qubits_of(len(rho)), extent.decomposition.state_ids, sizes * sizes.sum())
    # The lower bound says how far the witness may overlap a stabiliser state, whatever its scale.
    witness = np.outer(extent.witness, extent.witness.conj())
    witness *= extent.lower / abs(np.vdot(extent.witness, vector)) ** 2
    details = {**extent.details, "history": []}
    if not extent.is_reused:  # an imported provenance may hold anything
        details["structure"] = {**details["structure"], "pure": True}
        details["history"] = extent.details["history"][:-1]
    answer = proved_answer(rho, True, terms, None, witness, gap, deadline, details)
    return replace(answer, is_reused=extent.is_reused)


def _tolerance(rho: np.ndarray, gap: float) -> float:
    """The norm to which structure must hold. What is left over is still charged to the bounds."""
    return max(min(gap, 1e-6) / 500 / len(rho), 1e-15)


def _clifford_to_real(rho: np.ndarray, tolerance: float) -> np.ndarray | None:
    """One gate on every qubit that makes a large symmetric state real, as it does for T states.

    A pass then has about 2^n times fewer states to search.
    """
    n = qubits_of(len(rho))
    if (
        n < _TURNED_QUBITS
        or np.linalg.norm(rho.imag) <= tolerance
        or not is_symmetric(rho, tolerance)
    ):
        return None
    for gate in np.diag([1, 1j]), np.array([[1, 1j], [1j, 1]]) / 2**0.5:  # X or Z becomes Y
        clifford = reduce(np.kron, [gate] * n)
        if np.linalg.norm((clifford @ rho @ clifford.conj().T).imag) <= tolerance:
            return clifford
    return None


def _generate(
    rho: np.ndarray,
    kind: type[Generation],
    gap: float,
    workers: Workers,
    deadline: Deadline,
    checkpoints: Path | None,
) -> Answer:
    # The master shares its products among our threads, against which BLAS's would spin.
    with threadpool_limits(1), progress("Robustness") as report:
        tolerance = _tolerance(rho, gap)
        blocks = find_blocks(rho, tolerance)
        if max(block.n for block in blocks) >= _SYMMETRIC_QUBITS and is_symmetric(rho, tolerance):
            blocks = [whole_block(rho, tolerance)]
        runs: dict[bytes, Generation] = {}
        parts: Parts = []
        for block in blocks:
            name = (block.rho.round(13) + 0).tobytes()  # equal blocks share a run
            if block.n and name not in runs:
                symmetric = block.n >= _SYMMETRIC_QUBITS and is_symmetric(block.rho, tolerance)
                if block.n > _MOST_QUBITS and not symmetric:
                    raise InputError(
                        f"The state has {block.n} qubits, but the robustness is computed for at "
                        f"most {_MOST_QUBITS} unless every permutation of the qubits keeps it; "
                        "--keep takes some of them."
                    )
                space = (SymmetricSpace if symmetric else PauliSpace)(block.rho, workers)
                runs[name] = kind(space, gap, workers, deadline, checkpoints)
            parts.append((block, runs.get(name)))
        history = _take_turns(parts, deadline, report)
        details = {"method": "search", "solver": kind.solver, "history": history}
        return assemble(rho, parts, gap, deadline, details, kind is GeneralisedRun)


def _take_turns(parts: Parts, deadline: Deadline, report: Callable[..., None]) -> list[list[float]]:
    """Give each round to the block that leaves most open, and return the bounds after each."""
    history: list[list[float]] = []

    def bounds() -> list[float]:
        """With room for the last shortening and for rounding, so the answer's are no worse."""
        each = [
            (run.lower - run.most_slack / 10, run.upper + 2.2 * run.most_slack)
            if run
            else (1.0, 1.0)
            for _, run in parts
        ]
        return (np.array([block.share for block, _ in parts]) @ each).tolist()

    def tell(words: str) -> None:
        report(0, f"round {len(history) + 1}, {between(*bounds())}, {words}")

    while not deadline.expired:
        waiting = [(b, run) for b, run in parts if run and not run.certified and not run.stalled]
        if not waiting:
            break
        _, run = max(waiting, key=lambda part: part[0].share * (part[1].upper - part[1].lower))
        run.tell = tell
        tell(f"{len(run.states)} states")
        run.round()
        history.append([round(deadline.elapsed, 3), *bounds()])
        if run.certified:
            run.checkpoint.discard()
    return history[:-1]
