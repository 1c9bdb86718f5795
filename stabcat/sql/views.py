"""The views that a query can read. Only those that it names are built."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

import duckdb

from ..catalogue.layout import TABLES
from ..catalogue.library import Catalogue, Catalogues
from ..catalogue.views import select_table
from ..runtime.locations import PathLike
from ..runtime.reporting import note
from ..stabiliser.counting import MAX_QUBITS
from .statement import Statement

_RESULT_VIEWS = {
    "results": (
        "* EXCLUDE (target_digest, exact_value, exact_recognised, checked, "
        "class, symmetry, input_qubits, statistics), "
        "if(lower = upper, 0, (upper - lower) / nullif(upper, 0)) AS gap, target_digest, "
        "exact_value, if(exact_value IS NULL, NULL, exact_recognised) AS exact_recognised, "
        "checked, class, symmetry, input_qubits, statistics::JSON AS statistics"
    ),
    "terms": "* REPLACE (state_id::HUGEINT AS state_id)",
    "parameters": "* REPLACE (if(isnan(value), NULL, value) AS value)",
    "provenance": "* REPLACE (provenance::JSON AS provenance)",
}
VIEWS = ("catalogues", *TABLES, *_RESULT_VIEWS)


class Shelf:
    """The catalogues as one query sees them, with a note for each that is partial or missing."""

    def __init__(self, home: PathLike | None) -> None:
        self._home = home
        self._noted: set[str] = set()

    def catalogues(self, counts: Collection[int] | None) -> list[Catalogue]:
        """The fullest catalogue for each of these n that has one, or all that are stored."""
        library = Catalogues(self._home)
        if counts is None:
            found = library.stored()
            if not found:
                self._note("No catalogue is stored yet; `stabcat ingest N` stores one.")
        else:
            found = []
            for n in sorted(n for n in counts if 1 <= n <= MAX_QUBITS):
                if catalogue := library.find(n, False) or library.find(n, True):
                    found.append(catalogue)
                else:
                    self._note(f"No catalogue is stored yet for n = {n}; see `stabcat ingest {n}`.")
        for n in (catalogue.n for catalogue in found if catalogue.real):
            self._note(
                f"Only the real part of n = {n} is stored; `stabcat ingest {n}` adds the rest."
            )
        return found

    def _note(self, sentence: str) -> None:
        if sentence not in self._noted:
            self._noted.add(sentence)
            note(sentence)


def create_catalogue_views(
    connection: duckdb.DuckDBPyConnection, statement: Statement, shelf: Shelf
) -> list[Path]:
    """Returns the files that the views read."""
    files: list[Path] = []
    if statement.needs("catalogues"):
        select = _select_catalogues(shelf.catalogues(None))
        connection.execute(f"CREATE VIEW catalogues AS {select}")
    for table in filter(statement.needs, TABLES):
        # Leaving out the other n saves checking and opening a large catalogue's files.
        catalogues = shelf.catalogues(statement.qubit_counts(table))
        for catalogue in catalogues:
            catalogue.require_intact([table])
            files += catalogue.files(table)
        connection.execute(f"CREATE VIEW {table} AS {select_table(catalogues, table)}")
    if statement.needs("triples") and statement.seeks_among({"parent", "child0", "child1"}):
        note(
            "A filter with OR or IN over parent, child0 and child1 scans the whole table; "
            "`from involving(n, state_id)` finds a state's triples at once."
        )
    return files


def create_result_views(
    connection: duckdb.DuckDBPyConnection,
    statement: Statement,
    home: PathLike | None,
    db: str | None,
) -> bool:
    """Returns whether any is needed. They are of copies, so DuckDB never holds the database."""
    names = list(filter(statement.needs, _RESULT_VIEWS))
    if not names:
        return False
    from ..result_store.address import store_address  # loads SQLAlchemy
    from ..result_store.arrow_tables import holds_results, result_tables

    address = store_address(home, db)
    tables = result_tables(address, names, _may_read_classes(statement))
    if not any(table.num_rows for table in tables.values()) and not holds_results(address):
        note("No results are saved yet; `stabcat solve STATE` saves one.")
    for name, table in tables.items():
        connection.from_arrow(table).project(_RESULT_VIEWS[name]).create_view(name)
    return True


def _may_read_classes(statement: Statement) -> bool:
    """By the column's name, by a star or a place, or as a part of a whole row."""
    nodes = statement.nodes
    aliases = {node.get("alias", "").lower() for node in nodes if "table_name" in node}
    columns = {node["column_names"][-1].lower() for node in nodes if node.get("column_names")}
    words = {text.lower() for text in statement.strings}
    is_renamed = any(node.get("column_name_alias") for node in nodes)
    is_named = (
        words & {"star", "natural", "positional_reference"} or "class" in statement.sql.lower()
    )
    return bool(is_named or is_renamed or columns & {"results", *aliases})


def _select_catalogues(catalogues: list[Catalogue]) -> str:
    def row(n: int, real: bool, states: int, triples: int, size: int, digest: str) -> str:
        quoted = digest.replace("'", "''")
        return (
            f"SELECT {n} AS n, {real} AS real_only, {states}::BIGINT AS states, "
            f"{triples}::BIGINT AS triples, {size}::BIGINT AS bytes, '{quoted}' AS digest"
        )

    rows = [row(c.n, c.real, c.states, c.triples, c.bytes, c.digest) for c in catalogues]
    return " UNION ALL ".join(rows) or f"{row(0, False, 0, 0, 0, '')} WHERE false"
