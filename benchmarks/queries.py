"""How quick SQL is: joins of many saved decompositions, and looking up a state's triples.

python benchmarks/queries.py [--results 10000 100000] [--catalogues 6 7-real]
"""

from __future__ import annotations

import argparse
import logging
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np
from measuring import command_cost, print_header, print_row, scratch_home, timed

import stabcat
from stabcat.result_store.provenance import new_id, new_result
from stabcat.result_store.store import ResultStore
from stabcat.solvers.answer import Answer
from stabcat.solvers.decomposition import Decomposition
from stabcat.stabiliser.counting import state_count
from stabcat.targets.target import Target

QUBITS, TERMS = 6, 128  # a generic six-qubit optimum has up to this many terms
JOIN = (
    "select id, sum(sqrt(re * re + im * im)) from results join terms on id = result_id group by 1"
)
ON_THE_CATALOGUE = "select count(*) from triples where n = 2"
LOOKUPS = 9


def random_result(random: np.random.Generator) -> stabcat.Result:
    """A real result's size and shape, with no solving."""
    ids = random.integers(state_count(QUBITS), size=TERMS).tolist()
    decomposition = Decomposition(QUBITS, tuple(ids), random.normal(size=(TERMS, 2)) @ [1, 1j])
    vector = decomposition.vector()
    answer = Answer(2.0, 1.0, 2.0, False, decomposition, vector, {"method": "benchmark"})
    return new_result("extent", Target(vector, "random", ""), answer, settings={}, seconds=0)


def read_packed_terms(file: Path) -> None:
    """The baseline: the least that any query on all terms has to do."""
    with closing(sqlite3.connect(file)) as connection:
        connection.execute("select state_ids, coefficients from result_contents").fetchall()


def measure_joins(sizes: list[int]) -> None:
    print_header(
        f"decompositions of {TERMS} terms",
        "join, whole process (s)",
        "memory (MB)",
        "join, in process (s)",
        "times the bare SQLite read",
        "catalogue query, times that with no results",
    )
    with scratch_home() as home:
        store, random, stored = ResultStore(), np.random.default_rng(0), 0
        samples = [random_result(random) for _ in range(100)]
        stabcat.ingest(2)
        stabcat.query(JOIN)
        alone = min(command_cost("query", ON_THE_CATALOGUE).seconds for _ in range(3))
        for size in sorted(sizes):
            store.save_all(replace(samples[k % 100], id=new_id()) for k in range(stored, size))
            stored = size
            whole = command_cost("query", JOIN, "-o", home / "norms.parquet")
            seconds, _ = timed(stabcat.query, JOIN)
            bare, _ = timed(read_packed_terms, home / "results.sqlite")
            beside = min(command_cost("query", ON_THE_CATALOGUE).seconds for _ in range(3))
            print_row([f"{size:,}", *whole, seconds, seconds / bare, beside / alone])


def measure_lookups(catalogues: list[str]) -> None:
    print_header(
        "catalogue",
        "involving, median (s)",
        "slowest (s)",
        "full scan (s)",
        "times as fast as the scan",
        "query on n = 2, times that without this catalogue",
    )
    for name in catalogues:
        n, real = int(name.removesuffix("-real")), name.endswith("-real")
        with scratch_home():
            stabcat.ingest(2)
            stabcat.query("from involving(2, 20)")
            alone = min(timed(stabcat.query, ON_THE_CATALOGUE)[0] for _ in range(5))
            stabcat.ingest(n, real)
            beside = min(timed(stabcat.query, ON_THE_CATALOGUE)[0] for _ in range(5))
            ids = random_children(n, real)
            times = [timed(stabcat.query, f"from involving({n}, {state})")[0] for state in ids]
            # Arithmetic on each column keeps DuckDB from skipping row groups by their ranges.
            tests = (f"xor({column}, {ids[0]}) = 0" for column in ("parent", "child0", "child1"))
            scan, _ = timed(stabcat.query, f"from triples where n = {n} and ({' or '.join(tests)})")
            typical = median(times)
            print_row([name, typical, max(times), scan, scan / typical, beside / alone])


def random_children(n: int, real: bool) -> list[int]:
    """Children of random states, which unlike most states are in several triples."""
    random, ids = np.random.default_rng(0), []
    while len(ids) < LOOKUPS:
        state = stabcat.StabiliserState(n, int(random.integers(1 << n, state_count(n))))
        if state.is_real or not real:
            ids.append(stabcat.split(state).child0)
    return ids


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--results", type=int, nargs="*", default=[10_000, 100_000])
    parser.add_argument("--catalogues", nargs="*", default=["6"], help="such as 6, 7-real or 7")
    options = parser.parse_args()
    logging.getLogger("stabcat").setLevel(logging.ERROR)
    if options.results:
        measure_joins(options.results)
    if options.catalogues:
        measure_lookups(options.catalogues)
