"""Bounds from simulated counts: how often they fail, how high they are, and how long they take."""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
from measuring import print_header, print_row, scratch_home, timed

import stabcat
from stabcat.proofs.counts import Counts, Shots
from stabcat.stabiliser.pauli_vector import pauli_vector

_UNSAVED: dict[str, Any] = {"fresh": True, "save": False}
# The last but one is a mixture of stabiliser states on the polytope's surface: the hardest case.
_COVERED = [("ghz:2", 0), ("ghz:3", 0), ("ghz:3", 0.1), ("t", 1 - 0.5**0.5), ("t", 0.1)]


def density(name: str, noise: float) -> np.ndarray:
    vector = stabcat.amplitudes(name)
    return (1 - noise) * np.outer(vector, vector.conj()) + noise * np.eye(len(vector)) / len(vector)


def experiments(rho: np.ndarray, shots: int, runs: int) -> Iterator[Counts]:
    n, random = len(rho).bit_length() - 1, np.random.default_rng(shots)
    bases = ["".join(letters) for letters in product("XYZ", repeat=n)]
    weights = Shots.of({basis: {"0" * n: 1} for basis in bases}).values(pauli_vector(rho)).clip(0)
    for _ in range(runs):
        table = random.multinomial(shots, weights / weights.sum(axis=1, keepdims=True))
        yield {
            basis: {f"{outcome:0{n}b}": count for outcome, count in enumerate(row) if count}
            for basis, row in zip(bases, table.tolist(), strict=True)
        }


def bounds(rho: np.ndarray, shots: int, runs: int) -> list[stabcat.Result]:
    return [stabcat.robustness(counts, **_UNSAVED) for counts in experiments(rho, shots, runs)]


def coverage(runs: int) -> None:
    titles = "state", "noise", "robustness", "shots a basis", "runs"
    print_header(*titles, "bounds above the robustness", "called inconsistent")
    for (name, noise), shots in product(_COVERED, (10, 100, 10_000)):
        rho = density(name, noise)
        truth, results = stabcat.robustness(rho).upper, bounds(rho, shots, runs)
        too_high = sum(result.lower > truth for result in results)
        refused = sum(not result.statistics["consistent"] for result in results)
        print_row([f"`{name}`", float(noise), truth, shots, runs, too_high, refused])


def medians(runs: int) -> None:
    print_header("state, with noise 0.1", "robustness", "median, 1,000 shots", "10,000 shots")
    for name, repeats in ("t", 10 * runs), ("w:3", runs // 2 + 1), ("ccz", runs // 2 + 1):
        rho = density(name, 0.1)
        found = ([each.lower for each in bounds(rho, shots, repeats)] for shots in (1000, 10_000))
        numbers = stabcat.robustness(rho).value, *map(np.median, found)
        print_row([f"`{name}`", *(f"{number:.3f}" for number in numbers)])


def times(runs: int) -> None:
    print_header("all bases, noise 0.1", "shots a basis", "bound", "seconds", "CPU seconds")
    for n, shots in (3, 1000), (3, 1_000_000), (4, 1000), (5, 1000), (6, 1000):
        [counts] = experiments(density(f"haar:{n},0", 0.1), shots, 1)
        started = time.process_time()
        seconds, result = timed(stabcat.robustness, counts, **_UNSAVED)
        print_row([f"`haar:{n},0`", shots, result.lower, seconds, time.process_time() - started])


def entropy(runs: int) -> None:
    print_header("state", "noise", "entropy", "runs", "intervals that hold it", "mean width")
    for name, noise in product(("t", "ghz:3", "ccz", "haar:3,0"), (0.0, 0.1)):
        rho = density(name, noise)
        truth = stabcat.entropy(rho).value
        results = [stabcat.entropy(counts, **_UNSAVED) for counts in experiments(rho, 1000, runs)]
        held = sum(each.lower - 1e-9 <= truth <= each.upper for each in results)
        width = float(np.mean([each.upper - each.lower for each in results]))
        print_row([f"`{name}`", noise, round(truth, 9), runs, held, width])


JOBS: dict[str, Callable[[int], None]] = {
    job.__name__: job for job in (coverage, medians, times, entropy)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=f"of {', '.join(JOBS)}")
    parser.add_argument("--runs", type=int, default=40, help="for each row; 40 by default")
    arguments = parser.parse_args()
    if unknown := set(arguments.jobs) - JOBS.keys():
        parser.error(f"there is no job {min(unknown)}")
    with scratch_home():
        bounds(density("w:4", 0.1), 100, 1)  # loads the kernels
        for name in arguments.jobs or JOBS:
            JOBS[name](arguments.runs)


if __name__ == "__main__":
    main()
