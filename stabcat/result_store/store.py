"""Saving results, and finding them again."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np
import sqlalchemy as sa

from ..errors import InputError
from ..runtime.locations import PathLike
from ..stabiliser.counting import MAX_VECTOR_QUBITS, check_qubits, qubits_of
from .address import store_address
from .candidates import REACH
from .database import as_stored, reading, require_writable, writing
from .models import CONTENTS, RESULTS
from .provenance import plain
from .result import Result
from .reuse import fingerprint, given_names
from .rows import contents_row, result_of, summary_row
from .storable_text import storable

if TYPE_CHECKING:
    pass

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
                added += connection.execute(counted, [summary_row(new) for new in batch]).rowcount
                connection.execute(contents, [contents_row(new) for new in batch])
        return added

    def with_ids(self, ids: Iterable[str]) -> dict[str, Result]:
        """Those of the results with exactly these ids that are saved."""
        waiting, found = map(storable, ids), []
        while batch := list(islice(waiting, _RESULTS_PER_STATEMENT)):
            found += self._results(RESULTS.c.id.in_(batch))
        return {result.id: result for result in found}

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
    ) -> list[Result]:
        """The results that pass every filter given, oldest first."""
        if n is not None:
            check_qubits(n, MAX_VECTOR_QUBITS)
        wanted = plain({"quantity": quantity, "n": n} | given_names(project, label))
        return self._results(
            *(RESULTS.c[name] == value for name, value in wanted.items() if value is not None)
        )

    def near(self, quantity: str, states: Sequence[np.ndarray]) -> list[Result]:
        """Every result of the quantity that may be about one of the states, in a few queries."""
        centres: dict[int, list[float]] = {}
        for state in states:
            centres.setdefault(qubits_of(len(state)), []).append(fingerprint(state))
        found: list[Result] = []
        for n, unsorted in centres.items():
            wanted = np.sort(unsorted)
            span = RESULTS.c.fingerprint.between(
                float(wanted[0]) - REACH, float(wanted[-1]) + REACH
            )
            within = (RESULTS.c.quantity == quantity, RESULTS.c.n == n, span)
            if len(wanted) == 1:
                found += self._results(*within)
                continue
            listed = sa.select(RESULTS.c.id, RESULTS.c.fingerprint).where(*within)
            rows = self._rows(listed.order_by(*OLDEST_FIRST))
            prints = np.array([row.fingerprint for row in rows], float)
            hits = wanted.searchsorted(prints + REACH) - wanted.searchsorted(prints - REACH)
            ids = [row.id for row, hit in zip(rows, hits, strict=True) if hit]
            loaded = self.with_ids(ids)
            found += [loaded[result_id] for result_id in ids if result_id in loaded]
        return found

    def _results(self, *conditions: sa.ColumnElement[bool]) -> list[Result]:
        with reading(self.address) as connection:
            if connection is None:
                return []
            whole = sa.select(*as_stored(connection, [*RESULTS.c, *CONTENTS.c]))
            rows = list(connection.execute(whole.join_from(RESULTS, CONTENTS).where(*conditions)))
        # Sorting here spares the database from sorting the long values.
        rows.sort(key=lambda row: (row.created_at, row.id))
        return [result_of(row, self._is_count(row.quantity)) for row in rows]

    def _rows(self, statement: sa.Executable) -> list[Any]:
        with reading(self.address) as connection:
            return [] if connection is None else list(connection.execute(statement))


def _leftovers(ids: list[str]) -> sa.Delete:
    """SQLite's shell does not cascade, so a result deleted there leaves its contents behind."""
    is_saved = sa.exists().where(RESULTS.c.id == CONTENTS.c.result_id)
    return CONTENTS.delete().where(CONTENTS.c.result_id.in_(ids), ~is_saved)
