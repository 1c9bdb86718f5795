"""The search beside the best published overlap program, or without one beside the sweep.

python benchmarks/search.py                        against the sweep; then larger jobs alone
python benchmarks/search.py --peer PATH            against their program too, for two minutes
python benchmarks/search.py --plot FILE            also draw the times against n
python benchmarks/search.py --once STATE [--time-limit S]    one long extent, with its bounds
"""

from __future__ import annotations

import argparse
import logging
import resource
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
from measuring import print_header, print_row, scratch_home, timed
from peer import Peer

import stabcat

SEEDS = 5
# The seconds that a seed took on average, for each line of the plot and each n.
Curves = dict[str, dict[int, float]]


def certified_seconds(compute: Callable[..., stabcat.Result], state: str, **options: str) -> float:
    seconds, result = timed(compute, state, fresh=True, save=False, **options)
    if not result.certified:
        raise RuntimeError(f"{state} was not certified.")
    return seconds


def fidelity_seconds(state: str) -> float:
    return certified_seconds(stabcat.fidelity, state)


def extent_seconds(state: str, method: str = "search") -> float:
    return certified_seconds(stabcat.solve, state, method=method)


def seeded(family: str, n: int, seeds: int = SEEDS) -> list[str]:
    return [f"{family}:{n},{seed}" for seed in range(seeds)]


def against_the_sweep() -> None:
    print_header("extent", "seeds", "search, s", "sweep, s", "sweep / search")
    sizes = [("haar", 4), ("haar", 5), ("haar", 6), ("haar-real", 5), ("haar-real", 6)]
    for family, n in sizes:
        stabcat.ingest(n, real=family != "haar")
        states = seeded(family, n, 1 if (family, n) == ("haar", 6) else SEEDS)
        ours = sum(map(extent_seconds, states))
        swept = sum(extent_seconds(state, "sweep") for state in states)
        print_row([f"`{family}:{n}`", len(states), ours, swept, swept / ours])


def alone(curves: Curves) -> None:
    print_header("job", "seeds", "total, s", "slowest, s")
    jobs = {"fidelity": fidelity_seconds, "extent": extent_seconds}
    for job, family, sizes in [
        ("fidelity", "haar", range(4, 10)),
        ("fidelity", "haar-real", range(8, 11)),
        ("extent", "haar", range(4, 9)),
        ("extent", "haar-real", range(7, 10)),
    ]:
        for n in sizes:
            times = list(map(jobs[job], seeded(family, n)))
            if family == "haar":
                curves[f"{job}, stabcat"][n] = float(np.mean(times))
            if n >= 7:
                print_row([f"{job}, `{family}:{n}`", SEEDS, sum(times), max(times)])
    symmetric = [f"dicke:{n},{k}" for n in range(2, 9) for k in range(1, n)]
    symmetric += [f"c{k}z" for k in range(1, 8)]
    for title, states in [("every Dicke and C^kZ state to n = 8", symmetric)] + [
        (f"`{state}`", [state]) for state in ("t^10", "ccz^3")
    ]:
        times = list(map(extent_seconds, states))
        print_row([f"extent, {title}", "", sum(times), max(times)])


def against_the_peer(peer: Peer, curves: Curves, slow_seeds: int) -> None:
    print_header("job", "seeds", "stabcat, s", "what the peer did", "peer, s", "peer / stabcat")
    for family, n in [*(("haar", n) for n in range(4, 9)), ("haar-real", 9)]:
        states = seeded(family, n, seeds := SEEDS if n < 8 else slow_seeds)
        ours = sum(map(fidelity_seconds, states))
        theirs = sum(peer.fidelity_seconds(stabcat.amplitudes(state)) for state in states)
        if family == "haar":
            curves["fidelity, peer"][n] = theirs / seeds
        if n >= 7:
            print_row([f"fidelity, `{family}:{n}`", seeds, ours, "the same", theirs, theirs / ours])
    for n in (6, 7):  # at eight qubits, one of the peer's pricing passes takes minutes
        states = seeded("haar", n)
        ours = sum(map(extent_seconds, states))
        theirs = sum(sum(peer.pricing_seconds(stabcat.amplitudes(state))) for state in states)
        curves["extent, peer's pricing alone"][n] = theirs / SEEDS
        print_row([f"extent, `haar:{n}`", SEEDS, ours, "pricing alone", theirs, theirs / ours])


def plot(curves: Curves, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for title, points in sorted(curves.items()):
        colour = "C0" if title.startswith("fidelity") else "C1"
        style = "o-" if title.endswith("stabcat") else "s--"
        axes.semilogy(list(points), list(points.values()), style, color=colour, label=title)
    axes.set(xlabel="qubits", ylabel="seconds for one random state", xticks=range(4, 10))
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)


def once(state: str, time_limit: float | None) -> None:
    seconds, result = timed(stabcat.solve, state, time_limit=time_limit, save=False)
    print_header("extent", "s", "lower", "upper", "certified", "rounds", "full searches")
    bounds = [f"{result.lower:.8f}", f"{result.upper:.8f}", "yes" if result.certified else "no"]
    counts = [result.provenance["rounds"], result.provenance["exact_passes"]]
    print_row([f"`{state}`", seconds, *bounds, *counts])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--peer", type=Path)
    parser.add_argument("--slow-seeds", type=int, default=1, help="for the peer, past 7 qubits")
    parser.add_argument("--plot", type=Path)
    parser.add_argument("--once", metavar="STATE")
    parser.add_argument("--time-limit", type=float)
    arguments = parser.parse_args()
    curves: Curves = defaultdict(dict)
    with scratch_home():
        for warm_up in (extent_seconds, fidelity_seconds):
            warm_up("haar:6,9")
        if arguments.once:
            once(arguments.once, arguments.time_limit)
        else:
            logging.getLogger("stabcat").setLevel(logging.ERROR)
            alone(curves)
            if arguments.peer:
                against_the_peer(Peer(arguments.peer), curves, arguments.slow_seeds)
        print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB")
        if not arguments.once:
            for state in ("haar:3,9", "haar-real:3,9"):
                extent_seconds(state, "sweep")
            against_the_sweep()
    if arguments.plot:
        plot(curves, arguments.plot)


if __name__ == "__main__":
    main()
