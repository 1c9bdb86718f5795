"""Saving results, and finding them again."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from itertools import compress, islice
from typing import Any

import numpy as np
import sqlalchemy as sa

from ..errors import InputError
from ..reduction.spectra import INVARIANT_REACH
from ..runtime.locations import PathLike
from ..stabiliser.counting import MAX_VECTOR_QUBITS, check_qubits, qubits_of
from .address import store_address
from .candidates import REACH
from .classes import Entry, entries, has_index
from .database import as_stored, reading, require_writable, writing
from .models import CONTENTS, RESULTS
from .provenance import plain
from .result import UNCHECKED, Result
from .reuse import CONJUGATED, fingerprint, given_names
from .rows import contents_row, index_row, result_of, summary_row
from .storable_text import storable

OLDEST_FIRST = (RESULTS.c.created_at, RESULTS.c.id)

_RESULTS_PER_STATEMENT = 500
_IDS_NAMED = 4


class ResultStore:
    """The results in one database. It holds no connection, and only saving creates anything.

    `is_count` says which quantities have whole numbers as values, since all are stored as floats.
    """

    def __init__(
        self,
        home: PathLike | None = None,
        db: str | None = None,
        is_count: Callable[[str], bool] = lambda quantity: False,
    ) -> None:
        self.address, self._is_count = store_address(home, db), is_count
        self._old_entries: dict[str, list[Entry]] = {}

    def prepare(self) -> None:
        """Create or upgrade the store, and raise StoreError unless results can be saved in it."""
        require_writable(self.address)

    def save(self, result: Result) -> None:
        self.save_all([result])

    def save_all(self, results: Iterable[Result]) -> int:
        """Save all or none, skipping the ids that are there already. Returns how many were new."""
        # In one order everywhere, or two imports into PostgreSQL could deadlock.
        waiting = iter(sorted({new.id: new for new in results}.values(), key=lambda new: new.id))
        added = 0
        with writing(self.address) as connection:
            dialect = import_module(f"sqlalchemy.dialects.{connection.dialect.name}")
            # Rows are counted and not RETURNed, which the SQLite of many clusters cannot do.
            summaries, contents = (
                dialect.insert(table).on_conflict_do_nothing() for table in (RESULTS, CONTENTS)
            )
            counted = summaries.execution_options(preserve_rowcount=True)
            while batch := list(islice(waiting, _RESULTS_PER_STATEMENT)):
                if self.address.file is not None:
                    connection.execute(_leftovers([new.id for new in batch]))
                rows = [summary_row(new) | index_row(new) for new in batch]
                added += connection.execute(counted, rows).rowcount
                connection.execute(contents, [contents_row(new) for new in batch])
        return added

    def with_ids(self, ids: Iterable[str]) -> dict[str, Result]:
        """Those of the results with exactly these ids that are saved."""
        return {result.id: result for result in self.saved(ids=map(storable, ids))}

    def get(self, result_id: str) -> Result:
        """The result with this id, or the only one whose id starts with it."""
        start = storable(result_id).strip()
        if not start:
            raise InputError("The result id is empty; `stabcat results` lists the saved ones.")
        if exact := self._results(RESULTS.c.id == start):
            return exact[0]
        begins = sa.func.lower(RESULTS.c.id).startswith(start.lower(), autoescape=True)
        ids = sa.select(RESULTS.c.id).where(begins).order_by(RESULTS.c.id).limit(_IDS_NAMED)
        found = [row.id for row in self._rows(ids)]
        if len(found) > 1:
            raise InputError(
                f"Several ids start with {start!r}, such as {', '.join(found)}; give more of one."
            )
        if not found:
            raise InputError(
                f"No result in {self.address} has the id {start!r}; `stabcat results` lists them."
            )
        return self._results(RESULTS.c.id == found[0])[0]

    def saved(
        self,
        quantity: str | None = None,
        n: int | None = None,
        project: str | None = None,
        label: str | None = None,
        ids: Iterable[str] | None = None,
    ) -> list[Result]:
        """The results that pass every filter given, oldest first."""
        if n is not None:
            check_qubits(n, MAX_VECTOR_QUBITS)
        wanted = plain({"quantity": quantity, "n": n} | given_names(project, label))
        passes = [RESULTS.c[name] == value for name, value in wanted.items() if value is not None]
        if ids is None:
            return self._results(*passes)
        with reading(self.address) as connection:
            rows = [] if connection is None else _rows_with_ids(connection, ids, *passes)
        return self._in_order(rows)

    def near(
        self, quantity: str, states: Sequence[np.ndarray], invariants: Sequence[float] = ()
    ) -> list[Result]:
        """Every result of the quantity that may be about one of the states, oldest first.

        With them is one result of each origin whose target has one of these invariants.
        """
        with reading(self.address) as connection:
            if connection is None:
                return []
            centres: dict[int, list[float]] = {}
            for state in states:
                centres.setdefault(qubits_of(len(state)), []).append(fingerprint(state))
            ids = self._origins(connection, quantity, invariants) if invariants else set()
            for n, prints in centres.items():
                rows = _rows_near(connection, "fingerprint", prints, REACH, quantity, f"n = {n}")
                ids.update(row.id for row in rows)
            rows = _rows_with_ids(connection, ids)
        return self._in_order(rows)

    def _origins(
        self, connection: sa.Connection, quantity: str, invariants: Sequence[float]
    ) -> set[str]:
        """A class may have thousands of copies. One stands in only if its origin is gone."""
        rows: list[Any]
        if has_index(connection):
            is_checked = f"coalesce(checked, '') <> '{UNCHECKED}'"
            wanted = invariants, INVARIANT_REACH, quantity, is_checked, "id, lineage"
            rows = _rows_near(connection, "invariant", *wanted)
        else:
            if quantity not in self._old_entries:
                self._old_entries[quantity] = entries(connection, RESULTS.c.quantity == quantity)
            rows = [row for row in self._old_entries[quantity] if row.invariant is not None]
            known, centres = np.array([row.invariant for row in rows]), np.sort(invariants)
            ends = (centres.searchsorted(known + by) for by in (INVARIANT_REACH, -INVARIANT_REACH))
            rows = list(compress(rows, np.subtract(*ends)))
        chosen: dict[str, str] = {}
        for row in sorted(rows, key=lambda row: (row.id != row.lineage, row.id)):
            chosen.setdefault(str(row.lineage or row.id).removesuffix(CONJUGATED), row.id)
        return set(chosen.values())

    def _results(self, *conditions: sa.ColumnElement[bool]) -> list[Result]:
        with reading(self.address) as connection:
            rows = [] if connection is None else _whole_rows(connection, *conditions)
        return self._in_order(rows)

    def _in_order(self, rows: list[Any]) -> list[Result]:
        # Sorting here spares the database from sorting the long values.
        rows.sort(key=lambda row: (row.created_at, row.id))
        return [result_of(row, self._is_count(row.quantity)) for row in rows]

    def _rows(self, statement: sa.Executable) -> list[Any]:
        with reading(self.address) as connection:
            return [] if connection is None else list(connection.execute(statement))


def _whole_rows(connection: sa.Connection, *conditions: sa.ColumnElement[bool]) -> list[Any]:
    whole = sa.select(*as_stored(connection, [*RESULTS.c, *CONTENTS.c]))
    return list(connection.execute(whole.join_from(RESULTS, CONTENTS).where(*conditions)))


def _rows_with_ids(
    connection: sa.Connection, ids: Iterable[str], *conditions: sa.ColumnElement[bool]
) -> list[Any]:
    waiting, rows = iter(ids), []
    while batch := list(islice(waiting, _RESULTS_PER_STATEMENT)):
        rows += _whole_rows(connection, RESULTS.c.id.in_(batch), *conditions)
    return rows


def _rows_near(
    connection: sa.Connection,
    column: str,
    centres: Sequence[float],
    reach: float,
    quantity: str,
    condition: str,
    wanted: str = "id",
) -> list[Any]:
    """One look in the index for each range, so that a large store costs a scan no more."""
    ordered = np.sort(centres)
    gaps = np.flatnonzero(np.diff(ordered) > 2 * reach)
    lows, highs = ordered[[0, *gaps + 1]] - reach, ordered[[*gaps, -1]] + reach
    ranges = ", ".join(map(str, zip(lows.tolist(), highs.tolist(), strict=True)))
    # SQLite keeps the order of a CROSS JOIN, and would otherwise go through the results.
    statement = sa.text(
        f"SELECT {wanted} FROM (VALUES {ranges}) AS ranges CROSS JOIN results "
        f"WHERE quantity = :quantity AND {condition} AND {column} BETWEEN column1 AND column2"
    )
    return list(connection.execute(statement, {"quantity": quantity}))


def _leftovers(ids: list[str]) -> sa.Delete:
    """SQLite's shell does not cascade, so a result deleted there leaves its contents behind."""
    is_saved = sa.exists().where(RESULTS.c.id == CONTENTS.c.result_id)
    return CONTENTS.delete().where(CONTENTS.c.result_id.in_(ids), ~is_saved)
