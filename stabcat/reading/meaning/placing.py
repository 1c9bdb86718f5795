"""Putting entries where their labels say: along one axis, on both, or by Pauli strings."""

from __future__ import annotations

import numpy as np

from ...runtime.reporting import note
from ..columns.labels import LabelError, are_paulis, as_bits, places_of
from ..document import Column
from ..entries import Entries
from ..limits import MAX_MATRIX_QUBITS, quoted, too_many_qubits
from ..source import Source

_PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def places_in(labels: Column, role: str = "bits") -> tuple[list[int], int]:
    source = labels.source
    try:
        places = places_of(labels.cells, role, source.most_qubits)
    except LabelError as error:
        way_out = "; --read-as as-written takes the entries in their order" * (not source.columns)
        raise labels.fault(error.place, f"{error}{way_out * ('neither' in str(error))}") from None
    if (spelt := as_bits(labels.cells[:64])) and spelt[1] != "0":
        note(f"Took {spelt[1]} for 0 in the labels of {source}.")
    return places


def placed(entries: Entries, labels: Column, role: str = "bits") -> Entries:
    """The labels are those of the last axis. If they are Pauli strings, it becomes two."""
    if labels.runs_on or (labels.source.uses("as-written") and not labels.are_labels):
        return entries
    places, length = places_in(labels, role)
    if are_paulis(labels.cells):
        return _from_paulis(entries, places, length, labels.source)
    labels.source.check_shape((*entries.values.shape[:-1], length))
    return entries.spread(places, length)


def placed_on_both_axes(matrix: Entries, rows: Column | None, columns: Column | None) -> Entries:
    """The labels of one axis serve the other too, if that has none."""
    for labels in (columns or rows, rows or columns):
        if labels is not None:
            if are_paulis(labels.cells):
                raise labels.source.fault("has a matrix in the Pauli basis, as a process has")
            matrix = placed(matrix, labels)
        matrix = matrix.moved(lambda array: array.swapaxes(-1, -2))
    return matrix


def matrix_of(entries: Entries, rows: Column, columns: Column, source: Source) -> Entries:
    """From a row and a column for each entry. One triangle is enough for a density matrix."""
    labels = sorted({*rows.cells, *columns.cells})
    places, side = places_in(Column(labels, source), "index")
    source.check_shape((side, side))
    place_of = dict(zip(labels, places, strict=True))
    down, across = (np.array([place_of[cell] for cell in c.cells]) for c in (rows, columns))
    if len(np.unique(down * side + across)) < len(down):
        raise source.fault(
            "has two entries with the same row and column; keep one matrix in a file"
        )
    matrix = entries.spread((down * side + across).tolist(), side * side).shaped(side, side)
    is_triangle = (down != across).any() and ((down <= across).all() or (down >= across).all())
    if not is_triangle or source.wants_operators:
        return matrix
    note(f"{source} has one triangle of its matrix, so the other was taken for its conjugate.")
    values = matrix.values
    return Entries(values + values.conj().T - np.diag(values.diagonal().conj()))


def _from_paulis(entries: Entries, places: list[int], count: int, source: Source) -> Entries:
    n = count.bit_length() // 2
    if n > MAX_MATRIX_QUBITS:
        raise too_many_qubits(source.name, n, MAX_MATRIX_QUBITS)
    if missing := set(range(1, count)) - set(places):
        first = np.base_repr(min(missing), 4).zfill(n).translate(str.maketrans("0123", "IXYZ"))
        raise source.fault(
            f"has values of Pauli strings, but none for {quoted(first)}; a state needs them all, "
            "so write 0 where that is meant"
        )
    values = Entries(entries.values).spread(places, count).values
    if 0 not in places:
        values[..., 0] = 1
    if not np.isclose(values[..., :1], [1, 2.0**-n], rtol=0.02).any(axis=-1).all():
        raise source.fault("has values of Pauli strings, but that of the identity is not 1")
    note(f"Read {source} as the expectations of Pauli strings, whose first letter is qubit 1.")
    source.transcript.has_floats = True
    tensor = (values / values[..., :1]).reshape(-1, *[4] * n)
    for _ in range(n):
        tensor = np.tensordot(tensor, _PAULIS / 2, (1, 0))
    tensor = tensor.transpose(0, *range(1, 2 * n, 2), *range(2, 2 * n + 1, 2))
    return Entries(tensor.reshape(*values.shape[:-1], 1 << n, 1 << n))
