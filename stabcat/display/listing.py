"""The saved results that a table or a plot is to show."""

from __future__ import annotations

from typing import Any

from ..errors import InputError
from ..quantities.registry import check_known
from ..result_store.address import store_address
from ..result_store.selection import why_none
from ..result_store.summaries import Summary, saved_summaries, tally
from ..runtime.locations import PathLike
from ..runtime.reporting import note
from ..stabiliser.counting import MAX_VECTOR_QUBITS, check_qubits


def selected_summaries(
    filters: dict[str, Any], home: PathLike | None, db: str | None, *, required: bool = False
) -> list[Summary]:
    """If none passes the filters, a note says what there is, or an error if some are required."""
    if filters["n"] is not None:
        check_qubits(filters["n"], MAX_VECTOR_QUBITS)
    address = store_address(home, db)
    found = saved_summaries(address, filters)
    if not found:
        # A later release may have saved a quantity that this one does not know.
        if filters["quantity"] not in (None, *tally(address, "quantity", {})):
            check_known(filters["quantity"])
        if required:
            raise InputError(why_none(address, filters))
        note(why_none(address, filters))
    return found
