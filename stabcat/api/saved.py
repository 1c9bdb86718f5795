"""Reading saved results."""

from __future__ import annotations

import os
import re
from functools import partial
from typing import Any

from ..computing.saved import about_images, is_about_gate, open_store, selected
from ..display.notebook import ResultList
from ..errors import InputError
from ..result_store.classes import ids_of_gates
from ..result_store.result import Result
from ..result_store.result_file import find_result, find_results
from ..result_store.selection import note_if_mistyped
from ..runtime.locations import PathLike
from ..runtime.reporting import note
from ..targets.target import Target

# A Pauli string, or a number.
_ENTRY = re.compile(r"\s*[+-]?([IXYZ_]+|\(?[-+]?\.?[0-9][-+0-9.eij/ )]*)\s*")


def results(
    *,
    state: Any = None,
    gate: bool = False,
    quantity: str | None = None,
    n: int | None = None,
    project: str | None = None,
    label: str | None = None,
    mean_over: str | None = None,
    endian: str | None = None,
    read_as: str | None = None,
    home: PathLike | None = None,
    db: str | None = None,
) -> list[Any]:
    """The saved results that pass every filter given, oldest first.

    `state` keeps those about that state or its Clifford images, with or without more qubits in a
    stabiliser state. It is read by `endian` and `read_as`, and may be a list of names and paths.
    With `gate` it is a gate or a channel, and only that one counts, up to a global phase. `gate`
    alone keeps the results about any gate or channel.

    Each comes whole, with its terms. For a large store, `table` is quicker. With `mean_over`, the
    list has the rows of that `table` instead.
    """
    if mean_over is not None:
        if state is not None or gate:
            raise InputError(
                "--mean-over takes whole studies, not states or gates; choose with --project."
            )
        from .studies import table

        filters: dict[str, Any] = {"quantity": quantity, "n": n, "project": project, "label": label}
        return list(table(mean_over=mean_over, **filters, home=home, db=db).to_pylist())
    store, filtering = open_store(home, db), (quantity, n, project, label)
    targets = [] if state is None else _read(state, gate, endian, read_as)
    if gate:
        found = selected(store, *filtering, ids_of_gates(store.address))
        if state is not None:
            found = [each for each in found if any(is_about_gate(each, one) for one in targets)]
    else:
        found = selected(store, *filtering, None if state is None else about_images(store, targets))
    if not found and project is not None:
        note_if_mistyped(store.address, project)
    if not found and state is not None:
        subject = "that gate" if gate else "a Clifford image of that state; for a gate, use --gate"
        note(f"No saved result that passes the filters is about {subject}.")
    return ResultList(found)


def _read(state: Any, gate: bool, endian: str | None, read_as: str | None) -> list[Target]:
    from ..computing.inputs import read_input, refuse_counts

    options: Any = {"gate": gate, "endian": endian, "read_as": read_as}
    inputs = state if _is_list_of_inputs(state) else [state]
    for one in () if gate else inputs:
        refuse_counts(one, options, "--quantity measured_robustness lists those")
    return [read_input(one, options) for one in inputs]


def _is_list_of_inputs(state: Any) -> bool:
    """Any other list is one state's amplitudes or generators."""
    return isinstance(state, list | tuple) and all(
        isinstance(one, os.PathLike) or (isinstance(one, str) and not _ENTRY.fullmatch(one))
        for one in state
    )


def show(id: PathLike, *, home: PathLike | None = None, db: str | None = None) -> Result:
    """The saved result with this id, or the one in a file of JSON.

    The first few characters of an id do, if no other id has them.
    """
    return find_result(id, partial(open_store, home, db))


def load_results(
    source: PathLike, *, home: PathLike | None = None, db: str | None = None
) -> list[Result]:
    """As `show`, for a file that may hold many results, as `--json` prints them.

    They are neither checked nor saved: `verify` and `import_` do that.
    """
    return ResultList(find_results(source, partial(open_store, home, db)))
