"""Both kinds of robustness in process, beside HiGHS on the whole linear program where it fits.

python benchmarks/robustness.py [--largest 8]
python benchmarks/robustness.py --once ginibre:7,0 --time-limit 1800
"""

from __future__ import annotations

import argparse
import logging
import resource
from typing import Any, NamedTuple

from measuring import print_header, print_row, scratch_home, timed

import stabcat
from stabcat.quantities.robustness import BASIS_QUBITS

NOISE = "depolarising:0.05"
TITLES = ("state", "noise", "kind", "lower", "upper", "status", "rounds", "terms", "s")


class Job(NamedTuple):
    state: str
    qubits: int
    noise: str | None = None
    generalised: bool = False


JOBS = [
    *(Job(f"ginibre:{n},0", n) for n in (3, 4, 5)),
    *(Job(f"ginibre:6,{seed}", 6) for seed in range(3)),
    *(Job(f"{one}^{n}", n, noise) for n in (4, 6, 7, 8) for one in "tf" for noise in (None, NOISE)),
    Job("ginibre:4,0", 4, generalised=True),
    Job("haar:5,0", 5, NOISE, generalised=True),
    Job("t^5", 5, NOISE, generalised=True),
]


def solve(job: Job, **options: Any) -> tuple[float, stabcat.Result]:
    options |= {"generalised": job.generalised, "noise": job.noise, "fresh": True, "save": False}
    return timed(stabcat.robustness, job.state, **options)


def cells(job: Job, seconds: float, result: stabcat.Result) -> list[object]:
    kind = "generalised" if job.generalised else "robustness"
    bounds = (f"{bound:.8f}" for bound in (result.lower, result.upper))
    course = (result.provenance["status"], result.provenance["rounds"], len(result.terms))
    return [f"`{job.state}`", job.noise or "", kind, *bounds, *course, seconds]


def load_kernels() -> None:
    """Small jobs that use every kernel, so that no compiling is timed."""
    for job in Job("ginibre:5,9", 5), Job("t^5", 5), Job("ginibre:3,9", 3, generalised=True):
        solve(job)
    solve(Job("t^7", 7, "depolarising:0.3"))


def table(largest: int) -> None:
    for n in range(2, BASIS_QUBITS + 1):
        stabcat.ingest(n)
    solve(Job("ginibre:2,9", 2), method="basis")
    print_header(*TITLES, "HiGHS, s", "HiGHS / stabcat")
    for job in (job for job in JOBS if job.qubits <= largest):
        seconds, result = solve(job)
        beside: list[object] = ["", ""]
        if job.qubits <= BASIS_QUBITS and not job.generalised:
            baseline, reference = solve(job, method="basis")
            if not abs(reference.value - result.value) < 2e-6 * result.value:
                raise SystemExit(f"{job}: {result.value}, but HiGHS has {reference.value}.")
            beside = [baseline, baseline / seconds]
        print_row([*cells(job, seconds, result), *beside])
    print_header("fidelity", "value", "s")
    for state in (f"ginibre:{n},0" for n in (6, 7) if n <= largest):
        seconds, result = timed(stabcat.fidelity, state, fresh=True, save=False)
        print_row([f"`{state}`", f"{result.value:.8f}", seconds])


def once(job: Job, time_limit: float | None) -> None:
    logging.getLogger("stabcat").setLevel(logging.WARNING)
    seconds, result = solve(job, time_limit=time_limit)
    print_header(*TITLES, "MB")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print_row([*cells(job, seconds, result), megabytes])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--largest", type=int, default=8, help="leave out jobs of more qubits")
    parser.add_argument("--once", metavar="STATE", help="time this state alone, with its memory")
    parser.add_argument("--time-limit", type=float, help="seconds, for --once")
    parser.add_argument("--noise", help="for --once")
    parser.add_argument("--generalised", action="store_true", help="for --once")
    given = parser.parse_args()
    logging.getLogger("stabcat").setLevel(logging.ERROR)
    with scratch_home():
        load_kernels()
        if given.once:
            once(Job(given.once, 0, given.noise, given.generalised), given.time_limit)
        else:
            table(given.largest)
