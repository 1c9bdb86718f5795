"""The extent of gates, beside cvxpy on the whole dictionary where that fits in memory."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

import numpy as np
from measuring import print_header, print_row, scratch_home, timed

import stabcat
from stabcat.targets.gates.names import named_gate

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from clifford_oracles import all_cliffords, choi_states, diagonal_cliffords, extent_by_cvxpy

JOBS = ["haar:2,0", "haar:3,0", "qft:4", *(f"diagonal:{k}" for k in (4, 6, 7, 8)), "c9z", "c9s"]


def gate_of(job: str) -> np.ndarray:
    if not job.startswith("diagonal:"):
        return named_gate(job)
    phases = np.random.default_rng(0).random(2 ** int(job.partition(":")[2]))
    return np.diag(np.exp(2j * np.pi * phases))


def by_cvxpy(gate: np.ndarray) -> tuple[float, float] | None:
    """The seconds and the value. Listing the 11,520 or 16,384 Cliffords is not timed."""
    k, is_diagonal = (
        len(gate).bit_length() - 1,
        np.count_nonzero(gate) == np.count_nonzero(gate.diagonal()),
    )
    if is_diagonal and k <= 4:
        return timed(extent_by_cvxpy, gate.diagonal(), diagonal_cliffords(k))
    if k <= 2:
        return timed(extent_by_cvxpy, choi_states(gate), choi_states(all_cliffords(k)))
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "jobs", nargs="*", default=JOBS, help="names of gates, such as haar:4,0, or diagonal:K"
    )
    parser.add_argument("--time-limit", type=float, default=600)
    arguments = parser.parse_args()
    options = {"gate": True, "fresh": True, "save": False, "time_limit": arguments.time_limit}
    with scratch_home():
        for warm_up in ("ccx", "haar:2,1"):
            stabcat.solve(warm_up, **options)
        by_cvxpy(named_gate("t"))
        titles = "extent", "terms", "stabcat, s", "cvxpy, s", "cvxpy / stabcat", "their difference"
        print_header("gate", *titles)
        for job in arguments.jobs:
            seconds, result = timed(stabcat.solve, gate := gate_of(job), **options)
            bounds = f"{result.lower:.6f} to " * (not result.certified) + f"{result.upper:.6f}"
            peer = by_cvxpy(gate)
            beside = [peer[0], peer[0] / seconds, abs(peer[1] - result.value)] if peer else [""] * 3
            print_row([f"`{job}`", bounds, len(result.terms), seconds, *beside])


if __name__ == "__main__":
    main()
