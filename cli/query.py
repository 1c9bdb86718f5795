"""query."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import stabcat

from .command import complain
from .options import Db, Home, format_or_json


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    jsonl = "jsonl"
    parquet = "parquet"


def query(
    sql: Annotated[str, Argument(metavar="SQL", help="One reading statement in DuckDB's SQL.")],
    format: Annotated[
        Format | None, Option(help="By default a table, or what the suffix of FILE names.")
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Stream to .parquet, .csv, .json or .jsonl."),
    ] = None,
    json: Annotated[bool, Option("--json", help="The same as --format json.")] = False,
    home: Home = None,
    db: Db = None,
) -> None:
    """Run SQL over the catalogue and the saved results.

    The views are catalogues, lagrangians, states, triples, results, terms, parameters and
    provenance.

    Example: stabcat query "select n, count(*) from states group by n"
    """
    chosen = format_or_json(format, json)
    if output is not None and chosen == "table":
        stabcat.report_query(sql, output, home=home, db=db)
        complain(f"Wrote {output}.")
    elif output is not None:
        written = stabcat.query(sql, output=output, format=chosen, home=home, db=db)
        count = written["rows"][0].as_py()
        complain(f"Wrote {count:,} row{'s' * (count != 1)} to {output}.")
    elif chosen not in (None, "table"):
        stabcat.query(sql, output=sys.stdout, format=chosen, home=home, db=db)
    else:
        stabcat.report_query(sql, home=home, db=db)
