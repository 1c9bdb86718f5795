"""Ingests against pyarrow writing the same triples, and lookups against a full scan.

python benchmarks/ingest.py                  ingest 6 --real, 6 and 7 --real, then lookups
python benchmarks/ingest.py --small          4 and 5 qubits, as a smoke test
python benchmarks/ingest.py --home FOLDER    only lookups, in the catalogues stored there
"""

from __future__ import annotations

import argparse
import os
import statistics
import tempfile
import time
from pathlib import Path
from unittest import mock

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from measuring import command_cost, print_header, print_row, scratch_home, timed

import stabcat
from stabcat.catalogue.blocks import Block
from stabcat.catalogue.library import Catalogue, Catalogues
from stabcat.catalogue.views import select_table
from stabcat.runtime.reporting import format_bytes
from stabcat.runtime.scheduling import open_workers

LOOKUPS = 9


def all_blocks(catalogue: Catalogue) -> list[Block]:
    return [block for rank in range(catalogue.n + 1) for block in catalogue.blocks(rank)]


def seconds_in_pyarrows_writer(block: Block) -> float:
    """CPU time to encode rows that are already in memory, with the catalogue's encoding."""
    columns = block.read(checksum_only=True)._asdict()
    fields = [pa.field(name, pa.from_numpy_dtype(c.dtype), False) for name, c in columns.items()]
    table = pa.table(columns, pa.schema(fields))
    options = {"use_dictionary": False, "column_encoding": "DELTA_BINARY_PACKED"}
    started = time.thread_time()
    pq.write_table(table, pa.BufferOutputStream(), compression="zstd", **options)
    return time.thread_time() - started


def ingest_row(n: int, real: bool, start_up: float) -> list[object]:
    """The baseline is generous: the triples alone, no disk, and a perfect share of all cores."""
    arguments = ["ingest", n, *["--real"] * real]
    cost = command_cost(*arguments)
    catalogue = Catalogues().obtain(n, real)
    with open_workers() as workers:
        tasks = ((block,) for block in all_blocks(catalogue))
        baseline = sum(workers.run(seconds_in_pyarrows_writer, tasks)) / workers.slots
    return [
        f"`{' '.join(map(str, arguments))}`",
        f"{catalogue.triples:,}",
        cost.seconds,
        baseline,
        cost.seconds / (baseline + start_up),
        cost.megabytes,
        format_bytes(catalogue.bytes),
        catalogue.bytes / catalogue.triples,
    ]


def lookup_row(catalogue: Catalogue, home: Path | None) -> list[object]:
    """Each state is the child of a random triple, so it has parents to be found too."""
    n, random, blocks = catalogue.n, np.random.default_rng(0), all_blocks(catalogue)
    chosen = (blocks[place] for place in random.integers(len(blocks), size=LOOKUPS + 1))
    warm_up, *states = (
        int(random.choice(block.read(checksum_only=True).child1)) for block in chosen
    )

    def by_sql(state: int) -> int:
        return len(stabcat.query(f"FROM involving({n}, {state})", home=home))

    def by_python(state: int) -> int:
        return len(list(stabcat.triples(f"id:{n},{state}")))

    def by_scan(state: int) -> int:
        # xor hides the equalities, so that no statistic lets DuckDB skip a row group.
        tests = " OR ".join(f"xor({c}, {state}) = 0" for c in ("parent", "child0", "child1"))
        return len(duckdb.sql(select_table([catalogue], "triples")).filter(tests).fetchall())

    scan, expected = timed(by_scan, warm_up)
    # Both lookups give those of the whole of B, of which a real catalogue has only some.
    found = by_sql(warm_up)
    if found != by_python(warm_up) or found < expected or (found > expected and not catalogue.real):
        raise SystemExit(f"The lookups and the scan disagree on state {warm_up} of n = {n}.")
    sql, python = ([timed(by, state)[0] for state in states] for by in (by_sql, by_python))
    medians = [statistics.median(sql), statistics.median(python)]
    name = f"{'real ' * catalogue.real}n = {n}"
    return [name, *medians, max(sql + python), scan, scan / max(medians), drag(home)]


def drag(home: Path | None) -> float:
    """How much longer a command that needs no large catalogue takes with one in reach."""

    def seconds(shared: object) -> float:
        with mock.patch.dict(os.environ, STABCAT_CATALOGUES=str(shared)):
            arguments = ("query", "from involving(2, 20)", "--home", small)
            return min(command_cost(*arguments).seconds for _ in range(3))

    with tempfile.TemporaryDirectory() as small:
        stabcat.ingest(2, home=small)
        return seconds(Catalogues(home).own_folder) / seconds("")


def print_lookups(rows: list[list[object]]) -> None:
    medians = ["`involving`, median s", "`triples`, median s"]
    scans = ["full scan s", "scan / slower median"]
    print_header("catalogue", *medians, "slowest s", *scans, "a query on n = 2, with / without")
    for row in rows:
        print_row(row)


def measure_ingests(sizes: list[tuple[int, bool]]) -> None:
    with scratch_home():
        stabcat.ingest(2)  # compiles the kernels
        start_up = command_cost("ingest", 1).seconds
    print(f"Start-up, taken as the whole of `stabcat ingest 1`: {start_up:.2f} s.")
    times = ["whole process s", "pyarrow's writer s", "process / (writer + start-up)"]
    print_header("command", "triples", *times, "peak MB", "size", "bytes a triple")
    lookups = []
    for n, real in sizes:
        with scratch_home():
            print_row(ingest_row(n, real, start_up))
            lookups.append(lookup_row(Catalogues().obtain(n, real), None))
    print_lookups(lookups)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--small", action="store_true", help="a smoke test")
    parser.add_argument("--home", type=Path, help="only time lookups, in this existing home")
    options = parser.parse_args()
    if options.home:
        stored = Catalogues(options.home).stored()
        print_lookups([lookup_row(catalogue, options.home) for catalogue in stored])
    elif options.small:
        measure_ingests([(4, True), (5, False)])
    else:
        measure_ingests([(6, True), (6, False), (7, True)])
