"""Results without their terms and witnesses, which is all that a table or a plot needs."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import sqlalchemy as sa

from .address import Address
from .database import as_stored, reading
from .models import CONTENTS, RESULTS
from .parameters import Parameters
from .provenance import plain
from .result import Result
from .rows import COMPLEX, damaged, exact_value_of, packed_target_digest, parameters_of, summary_row
from .store import OLDEST_FIRST

_ROWS_AT_ONCE = 1024


class Summary(NamedTuple):
    """A row of the SQL view `results`, with the result's `parameters` and `settings`.

    `target` has the target's entries, but only where a closed form has to be judged by them.
    """

    id: str
    quantity: str
    n: int
    input: str | None
    label: str | None
    project: str | None
    value: float
    lower: float
    upper: Any  # a float, or None
    certified: bool
    closed_form: str | None
    term_count: int
    method: str | None
    created_at: datetime
    target_digest: str
    exact_value: str | None
    exact_recognised: bool | None
    parameters: Parameters
    settings: dict[str, Any]
    target: np.ndarray | None
    given: str | None = None
    steps: list[dict[str, Any]] | None = None
    input_qubits: int | None = None  # if `n` is that of a core
    circuit: str | None = None
    checked: str | None = None
    gate: dict[str, Any] | None = None

    @property
    def exact(self) -> dict[str, Any] | None:
        """The keys of a result's `exact` that a summary keeps."""
        keys = {"value": self.exact_value, "recognised": self.exact_recognised}
        return None if self.exact_value is None else keys

    @property
    def provenance(self) -> dict[str, Any]:
        """The keys of a result's provenance that a summary keeps."""
        names: dict[str, Any] = {"input": self.input, "label": self.label, "project": self.project}
        names |= {"given": self.given, "steps": self.steps}
        return names | {"method": self.method, "settings": self.settings}


_COLUMNS = Summary._fields[: Summary._fields.index("target_digest")]


def summary_of(result: Result) -> Summary:
    row = summary_row(result) | {"upper": result.upper and float(result.upper)}
    plain_fields = [row[name] for name in (*_COLUMNS, "target_digest")]
    target = result.target if result.closed_form else None
    plain_fields += [result.exact and result.exact[key] for key in ("value", "recognised")]
    plain_fields += [result.parameters, _settings(result.provenance), target]
    plain_fields += map(result.provenance.get, ("given", "steps"))
    plain_fields += [result.core and result.core["n"], _circuit(result.provenance)]
    return Summary._make([*plain_fields, result.checked, result.gate])


def saved_summaries(address: Address, filters: Mapping[str, Any]) -> list[Summary]:
    """Those whose columns have the values in `filters`, oldest first. None is no filter."""
    with reading(address) as connection:
        if connection is None:
            return []
        digest, parameters = as_stored(connection, RESULTS.c["target_digest", "parameters"])
        optional = as_stored(connection, [CONTENTS.c.optional_fields, RESULTS.c.checked])
        is_needed = digest.is_(None) | RESULTS.c.closed_form.is_not(None)
        target = sa.case((is_needed, CONTENTS.c.target)).label("target")
        statement = (
            sa.select(
                *RESULTS.c[_COLUMNS], digest, parameters, CONTENTS.c.provenance, target, *optional
            )
            .join_from(RESULTS, CONTENTS)
            .where(*conditions(filters))
        )
        rows = connection.execute(statement.execution_options(yield_per=_ROWS_AT_ONCE))
        summaries = [_summary(row) for row in rows]
    return sorted(summaries, key=lambda summary: (summary.created_at, summary.id))


def saved_ids(address: Address, filters: Mapping[str, Any]) -> list[str]:
    with reading(address) as connection:
        statement = sa.select(RESULTS.c.id).where(*conditions(filters)).order_by(*OLDEST_FIRST)
        return [] if connection is None else list(connection.scalars(statement))


def tally(address: Address, column: str, filters: Mapping[str, Any]) -> Counter[Any]:
    """How many of the results that pass the filters have each value of a column."""
    with reading(address) as connection:
        if connection is None:
            return Counter()
        counts = sa.select(RESULTS.c[column], sa.func.count()).group_by(RESULTS.c[column])
        return Counter(
            {row[0]: row[1] for row in connection.execute(counts.where(*conditions(filters)))}
        )


def conditions(filters: Mapping[str, Any]) -> list[sa.ColumnElement[bool]]:
    given = {name: value for name, value in filters.items() if value is not None}
    return [
        RESULTS.c[name] == plain(value if name == "n" else str(value))
        for name, value in given.items()
    ]


def _summary(row: Any) -> Summary:
    """SQLite lets any value into any column, so a failure here means a damaged row."""
    *columns, digest, parameters, provenance, packed, optional, checked = row
    try:
        extra = json.loads(optional or "{}")
        if not all(isinstance(number, int | float) for number in (row.value, row.lower, row.upper)):
            raise ValueError
        columns[_COLUMNS.index("upper")] = None if row.upper == np.inf else row.upper
        return Summary._make(
            [
                *columns,
                digest or packed_target_digest(row.n, packed) or row.id,
                *exact_value_of(optional),
                parameters_of(parameters),
                _settings(made := json.loads(provenance)),
                np.frombuffer(packed, COMPLEX) if row.closed_form else None,
                *map(made.get, ("given", "steps")),
                extra.get("core", {}).get("n"),
                _circuit(made),
                checked,
                extra.get("gate"),
            ]
        )
    except (TypeError, ValueError, AttributeError):
        raise damaged(row.id) from None


def _circuit(provenance: dict[str, Any]) -> str | None:
    return name if isinstance(name := provenance.get("circuit"), str) else None


def _settings(provenance: dict[str, Any]) -> dict[str, Any]:
    settings = provenance.get("settings")
    return settings if isinstance(settings, dict) else {}
