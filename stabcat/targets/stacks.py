"""An input with many states becomes a target for each, or the error that says why not."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..reading.meaning.parameters import Value
from ..reading.source import Source
from ..runtime.reporting import few_notes
from ..stabiliser.counting import MAX_VECTOR_QUBITS
from .loading import checked_endian, load_target
from .places import places_in, target_at
from .target import Target


def load_stack(
    states: Any,
    by_column: bool,
    endian: str | None,
    read_as: str | None,
    counts_qubits: bool,
    repair: bool = False,
) -> tuple[list[Target | InputError], dict[str, list[Value]]]:
    """The states of a file, "-" or an object, and the parameters that lie beside them.

    Each is called by its place, as in states.npz[3] or vectors.npy[:,3].
    """
    unnamed = Source("", keeps_idle_qubits=counts_qubits, repairs=repair)
    read = places_in(states, by_column, read_as, replace(unnamed, endian=checked_endian(endian)))
    targets: list[Target | InputError] = []
    with few_notes(read.stack.source.name):
        for place in range(len(read.stack.states)):
            try:
                targets.append(target_at(read, place, MAX_VECTOR_QUBITS, load_target))
            except InputError as error:
                targets.append(error)
    return targets, read.stack.parameters
