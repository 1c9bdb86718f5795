"""A decomposition as CSV whose text a spreadsheet leaves alone."""

from __future__ import annotations

import csv
import io

from ..result_store.result import Result
from ..runtime.reporting import note
from ..stabiliser.counting import state_count
from .circuits import MOST_CHARACTERS, size_of_generators
from .summary import whole_generators
from .terminal import printable

_SPREADSHEET_DIGITS = 15


def term_csv(result: Result) -> str:
    """A row a term, with coefficients to full precision."""
    ids_are_long = state_count(result.n) >= 10**_SPREADSHEET_DIGITS
    label = _as_text(result.provenance.get("label") or "")
    lists_all = 0 < size_of_generators(result) <= MOST_CHARACTERS
    if size_of_generators(result) > MOST_CHARACTERS:
        note(
            "The generators are the core's, as those on all the qubits are too many to list; "
            "--format python gives them."
        )
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    # Without this column, the rows of a symmetric result would seem not to sum to the state.
    symmetry = {"symmetry": result.symmetry} if result.symmetry else {}
    writer.writerow(
        [
            "n",
            "state_id",
            "re",
            "im",
            "generators",
            "label",
            *symmetry,
            *["all_generators"] * lists_all,
        ]
    )
    for term in result.terms:
        state_id = _as_text(str(term.state_id)) if ids_are_long else term.state_id
        generators = _as_text(",".join(term.generators))
        re, im = float(term.coefficient.real), float(term.coefficient.imag)
        whole = [_as_text(",".join(whole_generators(result, term)))] * lists_all
        writer.writerow([result.n, state_id, re, im, generators, label, *symmetry.values(), *whole])
    return table.getvalue()


def _as_text(cell: str) -> str:
    """Put an apostrophe before whatever could be taken for a formula, a number or a date.

    >>> _as_text("+XX,-ZZ"), _as_text("1/2"), _as_text("first try")
    ("'+XX,-ZZ", "'1/2", 'first try')
    """
    cell = printable(cell)
    return cell if not cell or cell[0].isalpha() else f"'{cell}"
