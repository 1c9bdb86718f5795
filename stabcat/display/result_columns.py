"""A row for each result, with a column for each parameter: whole for programs, short for people."""

from __future__ import annotations

import json
from collections.abc import Collection, Sequence
from typing import Any, cast

from ..result_store.result import Result
from ..result_store.summaries import Summary
from . import summary as words
from .exact_values import proved_cell
from .summary import Table
from .terminal import printable

Columns = dict[str, list[Any]]

_OWN_COLUMNS = (
    *Summary._fields[: Summary._fields.index("target_digest")],
    "gap",
    "target_digest",
    "exact_value",
    "exact_recognised",
)

# These change how well a value is known. Any other setting changes what it is the value of.
_EFFORT = frozenset({"exact", "gap", "method", "seed", "target", "time_limit"})
_HEADINGS = frozenset({*_OWN_COLUMNS, "state", "proved", "match", "terms"})
_WIDEST_FIRST_COLUMN = 40


def defining_settings(summary: Summary) -> dict[str, float | int | str]:
    """Such as the error of an approximate rank, without which its value means nothing."""
    return {
        name: value if type(value) in (int, float, str) else json.dumps(value)
        for name, value in summary.settings.items()
        if name not in _EFFORT and value is not None
    }


def as_result(summary: Summary) -> Result:
    """For the functions of summary.py that read no terms, and serve a summary as they are."""
    return cast(Result, summary)


def parameter_columns(summaries: Sequence[Summary]) -> Columns:
    """The defining settings and the parameters, under names that no other column has."""
    settings = [defining_settings(summary) for summary in summaries]
    columns = spread(settings, "setting_", _HEADINGS)
    parameters = [summary.parameters for summary in summaries]
    return columns | spread(parameters, "param_", _HEADINGS | columns.keys())


def spread(rows: Sequence[dict[str, Any]], prefix: str, reserved: Collection[str]) -> Columns:
    """
    >>> spread([{"n": 8}, {"param_n": 1}], "param_", {"n"})
    {'param_param_n': [8, None], 'param_n': [None, 1]}
    """
    names = dict.fromkeys(name for row in rows for name in row)
    columns: Columns = {}
    for name in names:
        heading = name
        while heading in reserved or heading in columns or (heading != name and heading in names):
            heading = prefix + heading
        columns[heading] = [row.get(name) for row in rows]
    return columns


def data_columns(summaries: Sequence[Summary]) -> Columns:
    """The columns of the SQL view `results` and then the parameters, to full precision."""
    columns: Columns = {
        name: [_gap(row) if name == "gap" else getattr(row, name) for row in summaries]
        for name in _OWN_COLUMNS
    }
    columns["closed_form"] = [words.match(as_result(summary)) for summary in summaries]
    return columns | parameter_columns(summaries)


def _gap(summary: Summary) -> float | None:
    if summary.lower == summary.upper:
        return 0.0
    return (summary.upper - summary.lower) / summary.upper if summary.upper else None


def short_columns(summaries: Sequence[Summary]) -> Columns:
    """Every column that a table for people may have, with no claim beyond what was proved."""
    results = [as_result(summary) for summary in summaries]
    return {
        "id": [words.short_id(result) for result in results],
        "quantity": [summary.quantity for summary in summaries],
        "state": [
            words.state_name(result) + f" ({printable(row.circuit or '')})" * bool(row.circuit)
            for result, row in zip(results, summaries, strict=True)
        ],
        "n": [summary.n for summary in summaries],
        "value": [words.value_text(result, 8) for result in results],
        "proved": [proved_cell(result) for result in results],
        # As one word, which no table will wrap.
        "match": [None if result.exact else _one_word(words.match(result)) for result in results],
        "certified": [words.certified_cell(result) for result in results],
        "terms": [summary.term_count or None for summary in summaries],
        "project": [summary.project for summary in summaries],
        "label": [summary.label for summary in summaries],
    }


def bound_columns(summaries: Sequence[Summary]) -> Columns:
    bounds = [words.bounds_text(summary.lower, summary.upper, 9) for summary in summaries]
    return {
        "lower": [lower for lower, _ in bounds],
        "upper": [upper or None for _, upper in bounds],
    }


def listing(summaries: Sequence[Summary]) -> Table:
    """Saved results, by their ids."""
    columns = short_columns(summaries) | (parameters := _short_parameters(summaries))
    numbers = ["value", "proved", "match", "certified"]
    return _table(
        columns, ["id", "quantity", "state", "n", *parameters, *numbers, "project", "label"]
    )


def answers(summaries: Sequence[Summary]) -> Table:
    """Results that were just asked for, by their states and with their bounds."""
    parameters = _short_parameters(summaries)
    columns = short_columns(summaries) | bound_columns(summaries) | parameters
    order = ["state", *parameters, "value", "proved", "match", "lower", "upper", "certified"]
    order += ["terms", "id"]
    # A narrow terminal repeats the first column, and a long one would push numbers over its edge.
    if max(map(len, columns["state"]), default=0) > _WIDEST_FIRST_COLUMN:
        order.insert(0, order.pop())
    return _table(columns, order)


def parameter_text(value: float | int | str, digits: int = 12) -> str:
    """
    >>> parameter_text(0.1 + 0.2), parameter_text(10**12)
    ('0.3', '1000000000000')
    """
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


def _short_parameters(summaries: Sequence[Summary]) -> Columns:
    return {
        name: [None if cell is None else parameter_text(cell) for cell in cells]
        for name, cells in parameter_columns(summaries).items()
    }


def _one_word(form: str | None) -> str | None:
    return form and form.replace(" ", "")


def _table(columns: Columns, order: list[str]) -> Table:
    """Without the columns that no result fills."""
    filled = [name for name in order if any(cell is not None for cell in columns[name])]
    return filled, [list(row) for row in zip(*(columns[name] for name in filled), strict=True)]
