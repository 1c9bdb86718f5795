"""The channel robustness and `cost` in process, beside cvxpy on the whole program where it fits.

python benchmarks/channels.py [--jobs channels cost] [--largest 3] [--without-cvxpy]
"""

from __future__ import annotations

import argparse
import logging
from typing import Any

import numpy as np
from measuring import print_header, print_row, scratch_home, timed
from scipy.sparse import csc_array
from scipy.stats import unitary_group

import stabcat

FRESH: dict[str, Any] = {"gate": True, "fresh": True, "save": False}
CVXPY_QUBITS = 4
GATES = {"t": 1, "cs": 2, "ct": 2, "fsim:pi/4,pi/6": 2, "ccx": 3, "qft:3": 3, "haar:3,0": 3}


def random_channel(qubits: int, seed: int = 0) -> np.ndarray:
    """Two Kraus matrices, cut from a random unitary."""
    isometry = unitary_group.rvs(2 << qubits, random_state=seed)[:, : 1 << qubits]
    return isometry.reshape(2, 1 << qubits, -1)


def random_diagonal(qubits: int, seed: int = 0) -> np.ndarray:
    return np.diag(np.exp(2j * np.pi * np.random.default_rng(seed).random(1 << qubits)))


def whole_program(result: stabcat.Result) -> tuple[float, float]:
    """The seconds that cvxpy takes with every stabiliser state, and its value."""
    import cvxpy

    from stabcat.proofs.channels import marginal_paulis
    from stabcat.stabiliser.amplitudes import keys_of
    from stabcat.stabiliser.counting import state_count
    from stabcat.stabiliser.density import density_of
    from stabcat.stabiliser.pauli_vector import pauli_columns, pauli_vector

    assert result.gate is not None
    places, signs = pauli_columns(result.n, keys_of(result.n, range(state_count(result.n))))
    starts = np.arange(len(places) + 1) << result.n
    states = csc_array((signs.ravel().astype(float), places.ravel(), starts))
    positive, negative = (cvxpy.Variable(len(places), nonneg=True) for _ in range(2))
    conditions = [
        states @ (positive - negative) == pauli_vector(density_of(result.target)),
        states[marginal_paulis(**result.gate)] @ positive == 0,
    ]
    problem = cvxpy.Problem(cvxpy.Minimize(cvxpy.sum(positive + negative)), conditions)
    return timed(problem.solve, "HIGHS", highs_options={"solver": "ipm"})


def channels(largest: int, with_cvxpy: bool) -> None:
    jobs: list[tuple[str, int, Any, str | None]] = [
        *((f"random, n = {k}", k, random_channel(k), None) for k in (1, 2, 3)),
        *((f"random diagonal, n = {k}", k // 2, random_diagonal(k), None) for k in (5, 6)),
        ("`c5z`", 3, "c5z", None),
        ("`ccz`, `depolarising:0.05`", 3, "ccz", "depolarising:0.05"),
    ]
    print_header("channel", "lower", "upper", "status", "terms", "s", "cvxpy, s", "cvxpy / stabcat")
    for name, _, channel, noise in (job for job in jobs if job[1] <= largest):
        seconds, result = timed(stabcat.robustness, channel, noise=noise, **FRESH)
        beside: list[object] = ["", ""]
        if with_cvxpy and result.n <= CVXPY_QUBITS:
            baseline, value = whole_program(result)
            if not abs(value - result.value) < 2e-6 * value:
                raise SystemExit(f"{name}: {result.value}, but cvxpy has {value}.")
            beside = [baseline, baseline / seconds]
        bounds = (f"{bound:.8f}" for bound in (result.lower, result.upper))
        print_row([name, *bounds, result.provenance["status"], len(result.terms), seconds, *beside])


def costs(largest: int) -> None:
    print_header("`cost` of the gate, with nothing saved", "T", "CCZ", "s")
    for gate in (gate for gate, qubits in GATES.items() if qubits <= largest):
        seconds, cost = timed(stabcat.cost, gate, **FRESH)
        print_row([f"`{gate}`", cost.t, cost.ccz, seconds])


def load_kernels() -> None:
    """Small jobs that use every kernel, so that no compiling is timed."""
    stabcat.robustness(random_diagonal(5, seed=9), **FRESH)
    stabcat.robustness("c4z", **FRESH)
    stabcat.cost("haar:2,9", **FRESH)
    stabcat.solve("haar:6,9", fresh=True, save=False)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    kinds = ["channels", "cost"]
    parser.add_argument("--jobs", nargs="+", choices=kinds, default=kinds)
    parser.add_argument("--largest", type=int, default=3, help="qubits; half of them if diagonal")
    parser.add_argument("--without-cvxpy", action="store_true")
    given = parser.parse_args()
    logging.getLogger("stabcat").setLevel(logging.ERROR)
    with scratch_home():
        load_kernels()
        if "channels" in given.jobs:
            channels(given.largest, not given.without_cvxpy)
        if "cost" in given.jobs:
            costs(given.largest)
