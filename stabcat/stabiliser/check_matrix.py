"""The canonical generators of a stabiliser group: its check matrix in reduced echelon form."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from ..errors import InputError
from .counting import check_qubits
from .pauli import Pauli


def canonical_generators(generators: Sequence[Pauli]) -> list[Pauli]:
    """Row reduce [q|p], carrying the signs, after checking that the rows fix one state."""
    _check_generators(generators)
    n = generators[0].n
    rows = list(generators)

    def bits(row: Pauli) -> int:
        return row.q << n | row.p

    for top in range(n):
        rows[top:] = sorted(rows[top:], key=bits, reverse=True)
        if bits(rows[top]) == 0:
            listed = ",".join(map(str, generators))
            raise InputError(f"The generators {listed} are dependent, so they fix no single state.")
        pivot = 1 << (bits(rows[top]).bit_length() - 1)
        rows = [
            row * rows[top] if place != top and bits(row) & pivot else row
            for place, row in enumerate(rows)
        ]
    return rows


def _check_generators(generators: Sequence[Pauli]) -> None:
    if not generators:
        raise InputError("A stabiliser state needs generators, such as +XX,+ZZ.")
    n = generators[0].n
    check_qubits(n)
    for generator in generators:
        if generator.n != n:
            raise InputError(f"The generators {generators[0]} and {generator} differ in length.")
    if len(generators) != n:
        raise InputError(
            f"A {n}-qubit state needs {n} independent generators, but got {len(generators)}."
        )
    for first, second in combinations(generators, 2):
        if not first.commutes_with(second):
            raise InputError(f"The generators {first} and {second} anticommute.")
