"""The extent of noisy and disordered states, against another copy of stabcat and a random state.

Each copy solves its states in a process of its own, after small ones have loaded the kernels.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from measuring import print_header, print_row, scratch_home
from physical import ising, noisy
from scipy.linalg import eigh

import stabcat

# The solver spends part of a time limit on a lower bound, so the cap comes as a Ctrl-C instead.
_SOLVE = """
import json, logging, signal, sys, time
import numpy, stabcat
logging.disable()
threads, cap, limit = int(sys.argv[1]) or None, float(sys.argv[2]), float(sys.argv[3]) or None
options = dict(method="search", fresh=True, save=False, threads=threads)
nearly = stabcat.amplitudes("ghz:7") + 1e-8 * stabcat.amplitudes("haar:7,9")
for warm_up in ("haar:6,0", "haar-real:6,0", "dicke:6,2", nearly / numpy.linalg.norm(nearly)):
    stabcat.solve(warm_up, **options)
signal.signal(signal.SIGALRM, lambda *_: signal.raise_signal(signal.SIGINT))
for vector in numpy.load("states.npz").values():
    started, bounds = (time.perf_counter(), time.process_time()), dict(certified=False)
    signal.setitimer(signal.ITIMER_REAL, cap)
    try:
        result = stabcat.solve(vector, time_limit=limit, **options)
        signal.setitimer(signal.ITIMER_REAL, 0)
        bounds = dict(lower=result.lower, upper=result.upper, certified=result.certified)
    except KeyboardInterrupt:
        pass
    seconds, cpu = time.perf_counter() - started[0], time.process_time() - started[1]
    print(json.dumps(dict(bounds, seconds=seconds, cpu=cpu)))
"""
_NOISES = 10.0 ** np.arange(-9, 0)
_RANDOM_SEEDS = 3


def disordered_chain(n: int, seed: int) -> np.ndarray:
    """The open Ising chain, with couplings and fields in 0.5 to 1.5 and tilts within 0.5."""
    rng, index = np.random.default_rng(seed), np.arange(1 << n)
    couplings, fields = rng.uniform(0.5, 1.5, n - 1), rng.uniform(0.5, 1.5, n)
    tilts, spins = rng.uniform(-0.5, 0.5, n), 1 - 2 * (index[:, None] >> np.arange(n) & 1)
    matrix = np.diag(-(spins[:, :-1] * spins[:, 1:]) @ couplings - spins @ tilts)
    for qubit, field in enumerate(fields):
        matrix[index, index ^ 1 << qubit] -= field
    return eigh(matrix, subset_by_index=[0, 0])[1][:, 0]


def ring_graph_state(n: int) -> np.ndarray:
    bits = np.arange(1 << n)[:, None] >> np.arange(n) & 1
    return (-1.0) ** (bits * np.roll(bits, 1, axis=1)).sum(axis=1) / 2 ** (n / 2)


ROWS: dict[str, Callable[[int], np.ndarray]] = {
    "critical Ising ring, n = 9, complex noise of 1e-7": lambda _: noisy(ising(9, 1.0), 1e-7),
    "critical Ising ring, n = 9, complex noise of 1e-4": lambda _: noisy(ising(9, 1.0), 1e-4),
    "disordered chain, n = 9": lambda seed: disordered_chain(9, seed),
    "disordered chain, n = 10": lambda seed: disordered_chain(10, seed),
    "`haar:9,0`": lambda _: stabcat.amplitudes("haar:9,0"),
}
FAMILIES: dict[str, Callable[[int], np.ndarray]] = {
    "GHZ": lambda n: stabcat.amplitudes(f"ghz:{n}"),
    "graph state": ring_graph_state,
    "Ising ring": lambda n: ising(n, 1.0),
}


@dataclass(frozen=True)
class Copy:
    """A stabcat in that folder, or the one installed. A `cap` of 0 is none."""

    folder: str | None
    threads: int
    cap: float = 0

    def solve(self, vectors: list[np.ndarray], limit: float = 0) -> list[dict[str, Any]]:
        path = {"PYTHONPATH": str(Path(self.folder).absolute())} if self.folder else {}
        command = [sys.executable, "-c", _SOLVE, *map(str, (self.threads, self.cap, limit))]
        with tempfile.TemporaryDirectory() as folder:  # keeps this clone off the import path
            np.savez(Path(folder, "states.npz"), *vectors)
            printed = subprocess.check_output(command, cwd=folder, env=os.environ | path, text=True)
        return [json.loads(line) for line in printed.splitlines()]


def compared(ours: dict[str, Any], theirs: dict[str, Any], clock: str) -> list[object]:
    figures = [theirs[clock], theirs[clock] / ours[clock]]
    return figures if theirs["certified"] else [f"over {figure:.3g}" for figure in figures]


def seconds(run: dict[str, Any], clock: str) -> object:
    return run[clock] if run["certified"] else f"{run[clock]:.3g}, not certified"


def print_rows(ours: Copy, baseline: Copy | None, given: argparse.Namespace) -> None:
    extra = ["baseline, s", "baseline / stabcat"] if baseline else []
    tenth = ["lower / extent after a tenth", "upper / extent", "s past it"] if given.tenth else []
    print_header("state", "extent", "stabcat, s", *extra, *tenth)
    for name, build in ROWS.items():
        if any(text in name for text in given.rows):
            vectors = [build(given.seed)]
            (run,) = ours.solve(vectors)
            cells = [name, f"{run['upper']:.7f}", seconds(run, given.clock)]
            if baseline:
                cells += compared(run, baseline.solve(vectors)[0], given.clock)
            if given.tenth:
                (cut,) = ours.solve(vectors, limit := run["seconds"] / 10)
                cells += [cut[bound] / run["upper"] for bound in ("lower", "upper")]
                cells.append(cut["seconds"] - limit)
            print_row(cells)


def print_sweep(ours: Copy, baseline: Copy | None, given: argparse.Namespace) -> None:
    n, clock = given.qubits, given.clock
    points = [(name, noise) for name in FAMILIES for noise in _NOISES]
    vectors = [noisy(FAMILIES[name](n), noise) for name, noise in points]
    vectors += [stabcat.amplitudes(f"haar:{n},{seed}") for seed in range(_RANDOM_SEEDS)]
    runs = {"stabcat": ours.solve(vectors)}
    if baseline:
        runs["baseline"] = baseline.solve(vectors)
    random = {copy: median(run[clock] for run in runs[copy][len(points) :]) for copy in runs}
    extra = ["baseline, s", "baseline / stabcat"] if baseline else []
    print_header(f"state, n = {n}", "noise", "stabcat, s", "over a random state's", *extra)
    labels = [(name, f"{noise:.0e}") for name, noise in points]
    labels += [(f"`haar:{n},{seed}`", "") for seed in range(_RANDOM_SEEDS)]
    for label, run, *theirs in zip(labels, *runs.values(), strict=True):
        cells = [*label, seconds(run, clock), run[clock] / random["stabcat"]]
        print_row(cells + (compared(run, theirs[0], clock) if theirs else []))
    if given.plot:
        ratios = {copy: [run[clock] / random[copy] for run in runs[copy]] for copy in runs}
        plot(ratios, n, given.plot)


def plot(ratios: dict[str, list[float]], n: int, path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure((7, 4), layout="constrained")
    axes = figure.subplots()
    for (copy, values), style in zip(ratios.items(), ("o-", "x:"), strict=False):
        for place, name in enumerate(FAMILIES):
            curve = values[place * len(_NOISES) :][: len(_NOISES)]
            axes.loglog(_NOISES, curve, style, color=f"C{place}", label=f"{name}, {copy}")
    axes.axhline(2, color="black", linewidth=0.8, label="twice a random state")
    axes.set(xlabel="noise", ylabel="time over the same copy's for a random state")
    axes.set_title(f"The extent of noisy states of {n} qubits")
    axes.legend(fontsize="small")
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--jobs", nargs="+", choices=["rows", "sweep"], default=["rows", "sweep"])
    add("--baseline", metavar="FOLDER", help="holds another copy of the package stabcat")
    add("--cap", type=float, default=60, help="the baseline's seconds for a state")
    add("--rows", nargs="+", default=[""], help="only rows with one of these texts")
    add("--tenth", action="store_true", help="solve each row again in a tenth of its time")
    add("--seed", type=int, default=0, help="of the chains")
    add("--qubits", type=int, default=7, help="of the sweep")
    add("--plot", metavar="FILE", help="draw the sweep")
    add("--threads", type=int, default=0, help="all cores unless given")
    add("--clock", choices=["seconds", "cpu"], default="seconds", help="cpu on a busy machine")
    given = parser.parse_args()
    if given.baseline and not Path(given.baseline, "stabcat").is_dir():
        parser.error(f"{given.baseline} has no folder called stabcat.")
    ours = Copy(None, given.threads)
    baseline = Copy(given.baseline, given.threads, given.cap) if given.baseline else None
    for job in given.jobs:
        {"rows": print_rows, "sweep": print_sweep}[job](ours, baseline, given)


if __name__ == "__main__":
    with scratch_home():
        main()
