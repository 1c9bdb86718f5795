"""Whole `stabcat solve` processes on the paper's states, and the sweep against `basis`."""

from __future__ import annotations

import logging

from measuring import command_cost, print_header, print_row, scratch_home, timed

import stabcat

STATES = ["c5z", *(f"dicke:6,{k}" for k in range(1, 6)), "haar:5,0"]


def whole_processes() -> None:
    command_cost("ingest", 6, "--real")
    command_cost("ingest", 6)
    command_cost("ingest", 5)
    for state in ("haar:5,9", "haar-real:5,9"):  # compiles the kernels and makes the store
        for method in ("sweep", "search"):
            command_cost("solve", state, "--method", method, "--fresh")
    baseline = command_cost("solve", "t", "--fresh").seconds
    print_header("state", "method", "s", "against `solve t`", "MB")
    runs = [(state, method) for state in STATES for method in ("sweep", "search")]
    for state, method in [*runs, ("haar:6,0", "sweep")]:
        cost = command_cost("solve", state, "--method", method, "--fresh")
        print_row([f"`{state}`", method, cost.seconds, cost.seconds / baseline, cost.megabytes])


def sweep_against_basis() -> None:
    def seconds(state: str, method: str) -> float:
        return timed(stabcat.solve, state, method, fresh=True, save=False)[0]

    stabcat.ingest(4)
    for state in ("haar:2,9", "haar-real:2,9"):
        for method in ("basis", "sweep"):
            seconds(state, method)
    print_header("state", "basis, s", "sweep, s", "basis / sweep")
    for state in ("haar:4,0", "haar-real:4,0"):
        basis, sweep = seconds(state, "basis"), seconds(state, "sweep")
        print_row([f"`{state}`", basis, sweep, basis / sweep])


if __name__ == "__main__":
    logging.getLogger("stabcat").setLevel(logging.ERROR)
    with scratch_home():
        whole_processes()
        sweep_against_basis()
