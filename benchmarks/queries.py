"""How quick SQL is on a store of many saved decompositions."""

from __future__ import annotations

import argparse
import logging
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
from measuring import command_cost, print_header, print_row, scratch_home, timed

import stabcat
from stabcat.result_store.certificate import new_certificate
from stabcat.result_store.provenance import new_id
from stabcat.result_store.store import ResultStore
from stabcat.solvers.answer import Answer
from stabcat.stabiliser.counting import state_count
from stabcat.stabiliser.decomposition import Decomposition

QUBITS, TERMS = 6, 128  # a generic six-qubit optimum has up to this many terms
JOIN = (
    "select id, sum(sqrt(re * re + im * im)) from results join terms on id = result_id group by 1"
)
ON_THE_CATALOGUE = "select count(*) from triples where n = 2"


def random_result(random: np.random.Generator) -> stabcat.Result:
    """A real result's size and shape, with no solving."""
    ids = random.integers(state_count(QUBITS), size=TERMS).tolist()
    decomposition = Decomposition(QUBITS, tuple(ids), random.normal(size=(TERMS, 2)) @ [1, 1j])
    vector = decomposition.vector()
    answer = Answer(2.0, 1.0, 2.0, False, decomposition, vector, {"method": "benchmark"})
    return new_certificate("extent", vector, answer, {}, 0)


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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--results", type=int, nargs="+", default=[10_000, 100_000])
    logging.getLogger("stabcat").setLevel(logging.ERROR)
    measure_joins(parser.parse_args().results)
