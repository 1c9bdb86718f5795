"""Clifford frames: the search, a miss in a large store, Howard's states, and hidden symmetry.

Usage: python benchmarks/equivalence.py [search] [miss] [howard[=FILE]] [hidden]

FILE is robustness_files/4QubitCalculations.txt of github.com/jamesrseddon/channel_magic, with whose
values the results are then compared. The default is search and miss.
"""

from __future__ import annotations

import re
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from measuring import command_cost, print_header, print_row, scratch_home

import stabcat
from stabcat.result_store.store import ResultStore

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from oracles import random_clifford_image

_STORED = 100_000
_GATES = [qubits for size in (1, 2, 3) for qubits in combinations(range(4), size)]


def processor_seconds(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> float:
    started = time.process_time()
    function(*arguments, **keywords)
    return time.process_time() - started


def random_states(count: int, n: int, seed: int) -> np.ndarray:
    states = np.random.default_rng(seed).normal(size=(count, 2 << n)).view(complex)
    return states / np.linalg.norm(states, axis=1, keepdims=True)


def hidden(vector: np.ndarray) -> np.ndarray:
    return random_clifford_image(vector, seed=1)


def families(n: int) -> Iterator[tuple[str, np.ndarray]]:
    bits = np.arange(1 << n)[:, None] >> np.arange(n) & 1
    edges = [edge for edge in combinations(range(n), 3) if hash(edge) % 2]
    spins = 1 - 2 * bits
    ring = np.diag(-1.0 * (spins * np.roll(spins, 1, axis=1)).sum(axis=1))
    for qubit in range(n):
        ring[np.arange(1 << n), np.arange(1 << n) ^ 1 << qubit] = -1
    yield "random", random_states(1, n, 0)[0]
    yield "hypergraph", (-1.0) ** bits[:, edges].prod(axis=2).sum(axis=1) / 2 ** (n / 2)
    yield "Dicke", stabcat.amplitudes(f"dicke:{n},{n // 2}")
    yield "Ising", np.linalg.eigh(ring)[1][:, 0]
    yield "t^n", stabcat.amplitudes(f"t^{n}")


def search() -> None:
    stabcat.equivalent("t^2", hidden(stabcat.amplitudes("t^2")))  # loads the kernels
    print_header("state", "n", "equivalent (processor s)", "share of the target")
    for n, target in ((8, 0.2), (10, 5.0)):
        for name, vector in families(n):
            image, started = hidden(vector), time.process_time()
            if not stabcat.equivalent(vector, image):
                sys.exit(f"No Clifford was found for the {name} state.")
            seconds = time.process_time() - started
            print_row([name, n, seconds, seconds / target])


def miss() -> None:
    """The look-up and the index, timed apart, against computing with neither."""
    from stabcat.reduction.spectra import invariant

    def look_up(store: ResultStore, states: np.ndarray) -> None:
        if store.near("extent", list(states), [*map(invariant, states)]):
            sys.exit("That was no miss.")

    print_header(
        "job",
        "computing (s)",
        f"a miss among {_STORED:,} (s)",
        "adds (%)",
        "more than in an empty store (%)",
    )
    with scratch_home() as home:
        empty = ResultStore(home / "empty")
        empty.prepare()
        models = {n: stabcat.solve(random_states(1, n, 0)[0], threads=1) for n in (4, 6)}
        store = ResultStore()
        for n, model in models.items():  # only their targets matter to a miss
            bare = replace(model, terms=model.terms[:1], witness=None, provenance={})
            targets = enumerate(random_states(_STORED // 2, n, 1))
            store.save_all(replace(bare, id=f"{n}-{k}", target=target) for k, target in targets)
        for name, n, count, repeats in (("one solve", 6, 1, 7), ("a scan", 4, 100, 3)):
            batches = [random_states(count, n, 2 + seed) for seed in range(repeats)]
            scans = (
                stabcat.scan(stabcat.solve, list(states), fresh=True, save=False, threads=1)
                for states in batches
            )
            computing = median(processor_seconds(list, scan) for scan in scans)
            # Saving a result works out its invariant once more.
            missing, least = (
                median(
                    processor_seconds(look_up, where, states)
                    + processor_seconds(list, map(invariant, states))
                    for states in batches
                )
                for where in (store, empty)
            )
            shares = (100 * seconds / computing for seconds in (missing, missing - least))
            print_row([f"{name}, n = {n}", computing, missing, *shares])


def howard_states() -> np.ndarray:
    """T, CS and CCZ gates on |++++>. Bit k of a state's place says whether it has gate k."""
    bits = np.arange(16)[:, None] >> np.arange(4) & 1
    eighths = np.array([bits[:, qubits].prod(axis=1) << len(qubits) - 1 for qubits in _GATES])
    chosen = np.arange(1 << len(_GATES))[:, None] >> np.arange(len(_GATES)) & 1
    return np.exp(0.25j * np.pi * (chosen @ eighths % 8)) / 4


def published(file: Path) -> dict[int, float]:
    values, text = {}, file.read_text().replace("\\\n", "")
    for value, *lists in re.findall(r'([\d.]+),\s+"T\{(.*?)\}CS\{(.*?)\}CCZ\{(.*?)\}"', text, re.S):
        place = 0
        for size, listed in enumerate(lists, 1):
            qubits = np.array(re.findall(r"\d", listed), int).reshape(-1, size) - 1
            place |= sum(1 << _GATES.index(tuple(gate)) for gate in qubits.tolist())
        values[place] = float(value)
    return values


def howard(file: str = "") -> None:
    print_header("states", "solves", "whole process (s)", "peak MB", "furthest from his table")
    with scratch_home() as home:
        stabcat.robustness("ginibre:2,0", save=False)  # compiles
        np.save(home / "states.npy", howard_states())
        cost = command_cost("robustness", home / "states.npy", "--each")
        values = {
            row.parameters["index"]: row.value for row in stabcat.summaries() if row.certified
        }
        if len(values) != 1 << len(_GATES):
            sys.exit("The store does not hold a certified result for each state.")
        sql = "select count(*) from provenance where provenance->>'reused_from' is null"
        [solves] = stabcat.query(sql)[0].to_pylist()
    furthest: object = "not compared"
    if file:
        table = published(Path(file))
        furthest = max(abs(value - table[place]) for place, value in values.items())
    print_row([f"{len(values):,}", solves, *cost, furthest])


def hidden_symmetry() -> None:
    print_header("extent of", "n", "as it is (processor s)", "under a Clifford (s)", "ratio")
    options: dict[str, Any] = {"fresh": True, "save": False, "threads": 1}
    with scratch_home():
        for _, vector in list(families(8))[2:]:  # loads the kernels
            stabcat.solve(hidden(vector), **options)
        for n in (8, 10):
            for name, vector in list(families(n))[2:]:
                states = vector, hidden(vector)
                shown, hiding = (processor_seconds(stabcat.solve, v, **options) for v in states)
                print_row([name, n, shown, hiding, hiding / shown])


_JOBS: dict[str, Callable[..., None]] = {
    "search": search,
    "miss": miss,
    "howard": howard,
    "hidden": hidden_symmetry,
}

if __name__ == "__main__":
    for job in sys.argv[1:] or ["search", "miss"]:
        name, *arguments = job.split("=", 1)
        _JOBS[name](*arguments)
