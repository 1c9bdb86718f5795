"""export and import."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import stabcat

from .options import Db, Home, Json, Qubits, Real, Threads, Unused, json_if
from .saved import OnlyProject

EXPORT_HELP = """Write a basis or saved results as a dataset that other programs read.

Example: stabcat export basis 3 --format npz -o basis3.npz
"""

Output = Annotated[Path, Option("--output", "-o", metavar="PATH", help="Where to write.")]
Force = Annotated[bool, Option("--force", help="Replace an earlier export at that path.")]


class Format(StrEnum):
    parquet = "parquet"
    npz = "npz"
    mtx = "mtx"
    csv = "csv"


def export_basis(
    n: Qubits,
    output: Output,
    real: Real = False,
    format: Annotated[
        Format | None, Option(help="By default the suffix of PATH, or else parquet.")
    ] = None,
    force: Force = False,
    json: Json = False,
    home: Home = None,
    db: Unused = None,
) -> None:
    """Write the basis B of linear dependencies, with the state id of every row.

    Example: stabcat export basis 3 --format npz -o basis3.npz
    """
    chosen = format and format.value
    stabcat.report(
        stabcat.export_basis(n, output, real=real, format=chosen, force=force, home=home),
        json_if(json),
    )


def export_results(
    output: Output,
    ids: Annotated[
        list[str] | None, Argument(metavar="ID", help="Which results; by default all.")
    ] = None,
    project: OnlyProject = None,
    force: Force = False,
    json: Json = False,
    home: Home = None,
    db: Db = None,
) -> None:
    """Write saved results as a folder of Parquet, with terms, witnesses and provenance.

    Example: stabcat export results -o my-results
    """
    exported = stabcat.export_results(
        output, ids or None, project=project, force=force, home=home, db=db
    )
    stabcat.report(exported, json_if(json))


def atlas(json: Json = False, threads: Threads = None, home: Home = None, db: Db = None) -> None:
    """Verify the proved results that ship with stabcat, and add them as the project atlas.

    Example: stabcat atlas
    """
    stabcat.report(stabcat.atlas(threads=threads, home=home, db=db), json_if(json))


def import_(
    path: Annotated[
        Path, Argument(metavar="PATH", help="A folder that `export` wrote, or results in JSON.")
    ],
    json: Json = False,
    threads: Threads = None,
    home: Home = None,
    db: Db = None,
) -> None:
    """Check an exported basis or set of results, and add all of it or nothing.

    Example: stabcat import my-results
    """
    stabcat.report(stabcat.import_(path, threads=threads, home=home, db=db), json_if(json))
