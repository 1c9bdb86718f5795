"""Results as a table for a paper."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..quantities.registry import quantity_named
from ..result_store.summaries import Summary
from .latex_text import latex_text
from .result_columns import Columns, bound_columns, parameter_columns, parameter_text, short_columns
from .terminal import cell_text, printable

_ROWS_A_PAGE = 40


def latex_table(summaries: Sequence[Summary]) -> str:
    """A `tabular`, which needs no package. One cannot break across pages, so a long one is cut."""
    if not summaries:
        return "% No results.\n"
    short = short_columns(summaries)
    shared = {name: short[name][0] for name in ("quantity", "project") if len({*short[name]}) == 1}
    title = quantity_named(shared["quantity"]).title if "quantity" in shared else "value"
    words = [name for name in ("state", "label", "project", "quantity") if name not in shared]
    columns = [
        *((name, "l", _texts(short[name])) for name in words if any(short[name])),
        ("$n$", "r", [str(n) for n in short["n"]]),
        *(
            (latex_text(name), "l", [_parameter(cell) for cell in cells])
            for name, cells in parameter_columns(summaries).items()
        ),
        (latex_text(title), "l", [_number(text) for text in short["value"]]),
        *[("proved exactly", "l", [*map(_proved, summaries)])] * any(short["proved"]),
        *((name, "l", [*map(_number, cells)]) for name, cells in bound_columns(summaries).items()),
        ("certified", "l", _texts(short["certified"])),
    ]
    project = f" of the project {latex_text(shared['project'])}" if shared.get("project") else ""
    ids = [f" % {printable(summary.id)}" for summary in summaries]
    return f"% stabcat results{project}. The bounds are rounded outwards.\n" + _tabular(
        columns, ids
    )


def latex_columns(columns: Columns) -> str:
    """Any columns of numbers and text, such as those of means."""
    written = [
        (latex_text(name), "l", [_parameter(cell, 6) for cell in cells])
        for name, cells in columns.items()
    ]
    return _tabular(written, [""] * len(written[0][2])) or "% No results.\n"


def _tabular(columns: Sequence[tuple[str, str, list[str]]], comments: list[str]) -> str:
    headings, alignments, cells = zip(*columns, strict=True)
    rows = [
        f"{' & '.join(row)} \\\\{comment}\n" for comment, *row in zip(comments, *cells, strict=True)
    ]
    opening = f"\\begin{{tabular}}{{{''.join(alignments)}}}\n\\hline\n{' & '.join(headings)} \\\\\n"
    pages = (rows[start : start + _ROWS_A_PAGE] for start in range(0, len(rows), _ROWS_A_PAGE))
    return "\n".join(
        f"{opening}\\hline\n{''.join(page)}\\hline\n\\end{{tabular}}\n" for page in pages
    )


def _texts(cells: list[Any]) -> list[str]:
    return [latex_text(cell_text(cell)) for cell in cells]


def _proved(summary: Summary) -> str:
    if summary.exact_value is None:
        return ""
    from ..fields.text import as_latex, parse  # loads FLINT

    relation = r"\le " * quantity_named(summary.quantity).counts_terms
    state = " (recognised state)" * bool(summary.exact_recognised)
    return f"${relation}{as_latex(parse(summary.exact_value))}${state}"


def _parameter(value: float | int | str | None, digits: int = 12) -> str:
    if value is None or isinstance(value, str | bool):
        return latex_text(value if isinstance(value, str) else cell_text(value))
    return _number(parameter_text(value, digits))


def _number(text: str | None) -> str:
    r"""
    >>> print(_number("-1.5e-07"), _number("at most 3"))
    $-1.5\times10^{-7}$ $\le 3$
    """
    if text is None:
        return ""
    mantissa, _, exponent = text.replace("at least", ">").partition("e")
    power = rf"\times10^{{{int(exponent)}}}" if exponent else ""
    return "$" + mantissa.replace("at most", r"\le").replace(">", r"\ge") + power + "$"
