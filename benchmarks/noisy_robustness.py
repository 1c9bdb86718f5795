"""The robustness of noisy and disordered states, as ratios to another copy of stabcat.

python benchmarks/noisy_robustness.py --baseline FOLDER
python benchmarks/noisy_robustness.py --baseline FOLDER --only ghz6 ring6 chain7 --time-limit 120
python benchmarks/noisy_robustness.py --baseline FOLDER --only ginibre7 --time-limit 600
python benchmarks/noisy_robustness.py --only sweep --qubits 6 --plot sweep.png

FOLDER holds the other copy's package. A run that meets the time limit makes its ratio a bound.
"""

from __future__ import annotations

import argparse
import json
import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial, reduce
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from measuring import print_header, print_row, scratch_home, timed

X, Z = np.array([[0.0, 1], [1, 0]]), np.diag([1.0, -1])
NOISES = [10.0**power for power in range(-9, 0)]


def bits_of(n: int) -> np.ndarray:
    return np.arange(1 << n)[:, None] >> np.arange(n) & 1


def ghz(n: int) -> np.ndarray:
    return (np.ptp(bits_of(n), axis=1) == 0) / 2**0.5


def ring(n: int) -> np.ndarray:
    """The graph state of a ring."""
    bits = bits_of(n)
    return (-1.0) ** (bits * np.roll(bits, 1, axis=1)).sum(axis=1) / 2 ** (n / 2)


def ground_state(couplings: np.ndarray, fields: np.ndarray, tilts: np.ndarray) -> np.ndarray:
    """Of an Ising ring, which is a chain if the last coupling is zero."""
    n = len(fields)

    def on(site: int, pauli: np.ndarray) -> np.ndarray:
        return reduce(np.kron, [pauli if j == site % n else np.eye(2) for j in range(n)])

    terms = (
        couplings[j] * on(j, Z) @ on(j + 1, Z) + fields[j] * on(j, X) + tilts[j] * on(j, Z)
        for j in range(n)
    )
    return np.linalg.eigh(-sum(terms))[1][:, 0]


def ising(n: int) -> np.ndarray:
    return ground_state(np.ones(n), np.ones(n), np.zeros(n))


FAMILIES = {"GHZ": ghz, "graph state of a ring": ring, "critical Ising ring": ising}


def near(family: str, n: int, noise: float, seed: int) -> np.ndarray:
    push = np.random.default_rng(seed).normal(size=(1 << n, 2)) @ [1, 1j]
    state = FAMILIES[family](n) + noise * push / np.linalg.norm(push)
    return state / np.linalg.norm(state)


def twisted_ring(n: int, seed: int) -> np.ndarray:
    angles = np.random.default_rng(seed).uniform(0.02, 0.04, n)
    return ring(n) * np.exp(1j * bits_of(n) @ angles)


def disordered_chain(n: int, seed: int) -> np.ndarray:
    couplings, fields, tilts = np.random.default_rng(seed).uniform(0.5, 1.5, (3, n))
    return ground_state(np.append(couplings[:-1], 0), fields, tilts - 1)


class Job(NamedTuple):
    group: str
    state: Callable[[int], Any]
    noise: str | None = None


JOBS = {
    "`ginibre:5,0`": Job("small", lambda _: "ginibre:5,0"),
    **{
        f"near GHZ, n = 5, noise {noise:g}": Job("small", partial(near, "GHZ", 5, noise))
        for noise in (3e-7, 3e-6, 1e-5)
    },
    "`haar:5,0`, `white:0.9`": Job("small", lambda _: "haar:5,0", "white:0.9"),
    "twisted ring, n = 5": Job("small", partial(twisted_ring, 5), "depolarising:0.02"),
    "`t^7`": Job("small", lambda _: "t^7"),
    "`ginibre:6,0`": Job("ginibre6", lambda _: "ginibre:6,0"),
    "near GHZ, n = 6, noise 0.01": Job("ghz6", partial(near, "GHZ", 6, 1e-2)),
    "twisted ring, n = 6": Job("ring6", partial(twisted_ring, 6), "depolarising:0.02"),
    "disordered chain, n = 7": Job("chain7", partial(disordered_chain, 7)),
    "`ginibre:7,0`": Job("ginibre7", lambda _: "ginibre:7,0"),
}


class Timing(NamedTuple):
    seconds: float
    lower: float
    upper: float
    certified: bool

    def __str__(self) -> str:
        return "certified" if self.certified else f"gap {1 - self.lower / self.upper:.0e}"


Solver = Callable[..., Timing]


def serve(threads: int | None, time_limit: float, seed: int) -> None:
    """Solve the job that each line of the input names, with whichever stabcat is on the path."""
    import stabcat

    logging.getLogger("stabcat").setLevel(logging.ERROR)
    solve = partial(stabcat.robustness, fresh=True, save=False, threads=threads)
    # So that no imports and no loading of kernels are timed.
    for state in "ginibre:4,9", "t^5", near("GHZ", 5, 1e-9, 9), near("GHZ", 4, 1e-3, 9):
        solve(state, time_limit=time_limit)
    for line in sys.stdin:
        name, *sweep = json.loads(line)
        if sweep:
            state, noise = near(name, *sweep, seed), None
        else:
            state, noise = (
                (JOBS[name].state(seed), JOBS[name].noise) if name in JOBS else (name, None)
            )
        seconds, result = timed(solve, state, noise=noise, time_limit=time_limit)
        print(json.dumps([seconds, result.lower, result.upper, result.certified]), flush=True)


@contextmanager
def solver(folder: Path | None) -> Iterator[Solver]:
    """A process with the stabcat of that folder, or with this one."""
    settings = os.environ | ({"PYTHONPATH": str(folder.resolve())} if folder else {})
    command = [sys.executable, __file__, *sys.argv[1:], "--serve"]
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=settings, **pipes) as process:

        def solve(*job: object) -> Timing:
            print(json.dumps(job), file=process.stdin, flush=True)
            return Timing(*json.loads(process.stdout.readline()))

        yield solve


def beside(ours: Timing, baseline: Solver | None, *job: object) -> tuple[Timing | None, list[Any]]:
    """The baseline's timing, and its cells of the table."""
    if baseline is None:
        return None, ["", "", ""]
    theirs = baseline(*job)
    if max(ours.lower, theirs.lower) > min(ours.upper, theirs.upper) * (1 + 1e-9):
        raise SystemExit(f"The bounds for {job} disagree: {tuple(ours)} and {tuple(theirs)}.")
    ratio = f"{'' if theirs.certified else 'over '}{theirs.seconds / ours.seconds:.3g}"
    return theirs, [theirs.seconds, theirs, ratio if ours.certified else ""]


def table(groups: list[str], solve: Solver, baseline: Solver | None) -> None:
    print_header("state", "robustness", "s", "ended", "baseline, s", "ended", "baseline / stabcat")
    for name in (name for name, job in JOBS.items() if job.group in groups):
        ours = solve(name)
        print_row([name, f"{ours.upper:.7f}", ours.seconds, ours, *beside(ours, baseline, name)[1]])


def sweep(n: int, solve: Solver, baseline: Solver | None, plot: str | None) -> None:
    random = float(np.mean([solve(f"{kind}:{n},0").seconds for kind in ("ginibre", "haar")]))
    print(f"\nRandom states of {n} qubits, one mixed and one pure, take {random:.3g} s on average.")
    titles = ("s", "ended", "over random", "baseline, s", "ended", "baseline / stabcat")
    print_header("state", "noise", *titles)
    curves: dict[tuple[str, bool], list[float]] = {}
    for family in FAMILIES:
        for noise in NOISES:
            ours = solve(family, n, noise)
            theirs, cells = beside(ours, baseline, family, n, noise)
            print_row([family, f"{noise:.0e}", ours.seconds, ours, ours.seconds / random, *cells])
            for timing in filter(None, (ours, theirs)):
                curves.setdefault((family, timing is ours), []).append(timing.seconds / random)
    if plot:
        draw(curves, n, plot)


def draw(curves: dict[tuple[str, bool], list[float]], n: int, path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(layout="constrained")
    axes = figure.subplots()
    for (family, is_ours), ratios in curves.items():
        style = f"C{list(FAMILIES).index(family)}{'o-' if is_ours else 'x:'}"
        axes.loglog(NOISES, ratios, style, label=family + ", baseline" * (not is_ours))
    axes.axhline(1, color="grey", linewidth=0.8)
    axes.set(xlabel="noise", ylabel=f"time over that of a random state of {n} qubits")
    axes.legend(fontsize="small")
    figure.savefig(path)


if __name__ == "__main__":
    groups = [*dict.fromkeys(job.group for job in JOBS.values()), "sweep"]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--baseline", type=Path, metavar="FOLDER", help="has another stabcat")
    parser.add_argument("--only", nargs="+", choices=groups, default=["small", "sweep"])
    parser.add_argument("--time-limit", type=float, default=2.5, help="seconds, for each run")
    parser.add_argument("--qubits", type=int, default=5, help="of the sweep")
    parser.add_argument("--plot", metavar="FILE", help="draw the sweep")
    parser.add_argument("--seed", type=int, default=0, help="of the noise and the disorder")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.baseline and not (given.baseline / "stabcat").is_dir():
        parser.error(f"{given.baseline} has no folder called stabcat")
    with scratch_home(), ExitStack() as stack:
        if given.serve:
            serve(given.threads, given.time_limit, given.seed)
            raise SystemExit
        own = stack.enter_context(solver(None))
        other = stack.enter_context(solver(given.baseline)) if given.baseline else None
        if set(given.only) - {"sweep"}:
            table(given.only, own, other)
        if "sweep" in given.only:
            sweep(given.qubits, own, other, given.plot)
