"""Results as HTML tables, which Jupyter shows for the last value of a cell."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from typing import Any

from ..result_store.result import Result
from ..result_store.summaries import summary_of
from .result_columns import listing
from .summary import Table, facts, headline, term_table
from .terminal import cell_text

_ROWS_SHOWN = 32


def result_html(result: Result) -> str:
    """The value, its bounds and the first terms."""
    summary = "".join(
        f"<tr>{_cells('th', [name])}{_cells('td', [value])}</tr>" for name, value in facts(result)
    )
    terms = _table(term_table(result, _ROWS_SHOWN), len(result.terms)) if result.terms else ""
    return f"<div><p><b>{_text(headline(result))}</b></p><table>{summary}</table>{terms}</div>"


class ResultList(list[Result]):
    """A list that Jupyter shows as a table with a row a result."""

    def _repr_html_(self) -> str:
        if not self:
            return "<p>No results.</p>"
        return f"<div>{_table(listing([*map(summary_of, self[:_ROWS_SHOWN])]), len(self))}</div>"


def _table(table: Table, total: int) -> str:
    headings, rows = table
    body = "".join(f"<tr>{_cells('td', row)}</tr>" for row in rows)
    rest = f"<p>... and {total - len(rows):,} more</p>" if total > len(rows) else ""
    return (
        f'<table style="font-family: monospace"><thead><tr>{_cells("th", headings)}</tr></thead>'
        f"<tbody>{body}</tbody></table>{rest}"
    )


def _cells(tag: str, values: Iterable[Any]) -> str:
    return "".join(f'<{tag} style="text-align: left">{_text(value)}</{tag}>' for value in values)


def _text(value: Any) -> str:
    # Jupyter typesets what lies between two dollar signs, unless they are in separate elements.
    return escape(cell_text(value)).replace("$", "<span>$</span>")
