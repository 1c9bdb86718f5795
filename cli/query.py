"""query."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import stabcat

from .options import Db, Home
from .printing import print_json_list, print_table


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def query(
    sql: Annotated[str, Argument(metavar="SQL", help="A statement in DuckDB's SQL.")],
    format: Annotated[Format | None, Option(help="By default a table.")] = None,
    output: Annotated[Path | None, Option("--output", "-o", metavar="FILE")] = None,
    json: Annotated[bool, Option("--json", help="The same as --format json.")] = False,
    home: Home = None,
    db: Db = None,
) -> None:
    """Run SQL over the catalogue and the saved results.

    Example: stabcat query "select n, count(*) from states group by n"
    """
    table = stabcat.query(sql, output=output, home=home, db=db)
    if output is not None:
        return
    if json or format is Format.json:
        print_json_list(table.to_pylist())
    else:
        print_table(table.column_names, (list(row.values()) for row in table.to_pylist()))
