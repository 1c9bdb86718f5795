"""ingest, list and check."""

from typing import Annotated

from typer import Exit, Option

import stabcat

from .command import FAILED, complain, keeping_the_exit_code
from .options import Home, Json, Qubits, Real, Scheduler, Threads, Unused, json_if


def ingest(
    n: Qubits,
    real: Real = False,
    json: Json = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
    home: Home = None,
    db: Unused = None,
) -> None:
    """Store the catalogue of N-qubit states and their triples.

    Example: stabcat ingest 6 --real
    """
    stored = stabcat.ingest(n, real, threads=threads, scheduler=scheduler, home=home)
    stabcat.report(stored, json_if(json))


def list_(json: Json = False, home: Home = None, db: Unused = None) -> None:
    """List the stored catalogues, with the digests to cite them by.

    Example: stabcat list --json
    """
    stored = stabcat.list(home=home)
    if stored or json:
        stabcat.report(stored, json_if(json))
    else:
        complain("No catalogue is stored yet; `stabcat ingest N` stores one.")


def check(
    repair: Annotated[bool, Option("--repair", help="Rebuild whatever is damaged.")] = False,
    json: Json = False,
    threads: Threads = None,
    home: Home = None,
    db: Unused = None,
) -> None:
    """Check the catalogues' checksums, counts and a sample of their triples.

    Example: stabcat check --repair
    """
    report = stabcat.check(repair=repair, threads=threads, home=home)
    with keeping_the_exit_code():
        stabcat.report(report, json_if(json))
    if not report.passed:
        if not repair:
            complain("`stabcat check --repair` rebuilds the damaged files.")
        raise Exit(FAILED)
