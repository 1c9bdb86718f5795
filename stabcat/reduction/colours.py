"""Colours of the Paulis, refined as for graph isomorphism. docs/equivalence.md has the method.

A colouring has two rows of 64-bit hashes, with a column for each Pauli. Row 0 ignores signs. In
row 1 the negative of a Pauli has the negative hash, modulo 2^64. Every step commutes with every
Clifford, so a collision can merge two colours, but never part a Pauli from its image.
"""

from __future__ import annotations

import numpy as np

from ..runtime.compiling import inner_kernel, kernel
from ..stabiliser.bits import leading_bit
from ..stabiliser.signed_paulis import anticommutes, multiply

_ODD = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_ZERO, _ONE, _HALF = np.uint64(0), np.uint64(1), np.uint64(32)


@inner_kernel
def _mixed(value: np.uint64) -> np.uint64:
    value = (value ^ value >> _HALF) * _ODD[1]
    value = (value ^ value >> _HALF) * _ODD[2]
    return value ^ value >> _HALF


@inner_kernel
def _signed(value: np.uint64, is_negative: int) -> np.uint64:
    return _ZERO - value if is_negative else value


@kernel
def first_colours(values: np.ndarray, order: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """Pauli `order[k]` gets the colour `cells[k]`, with the sign of its value unless that is 0."""
    colours = np.empty((2, len(values)), np.uint64)
    for k in range(len(order)):
        pauli, size = order[k], _mixed(np.uint64(cells[k]))
        colours[0, pauli], colours[1, pauli] = size, _signed(size, values[pauli] < 0)
    colours[0, 0] += _ONE  # the identity is like no other
    return colours


@kernel
def marked(colours: np.ndarray, pauli: int) -> np.ndarray:
    """Each Pauli learns whether it commutes with this signed one, and their product's colour."""
    n, new = leading_bit(colours.shape[1]) // 2, np.empty_like(colours)
    for place in range(colours.shape[1]):
        product = multiply(n, 2 * place, pauli)
        other, twist = np.uint64(product >> 1), np.uint64(anticommutes(n, 2 * place, pauli))
        total = colours[1, place] * _ODD[0] + _signed(colours[1, other], product & 1) * (
            _ODD[1] + twist + twist
        )
        opposite = _ZERO - total
        size = _mixed(min(total, opposite)) if total != opposite else _ZERO
        new[0, place] = _mixed(colours[0, place] * _ODD[0] + colours[0, other] + size + twist)
        new[1, place] = _signed(size, opposite < total)
    return new


@inner_kernel
def _transform_columns(table: np.ndarray) -> None:
    stride = 1
    while stride < len(table):
        for row in range(len(table)):
            if not row & stride:
                low, high = table[row], table[row + stride]
                for j in range(len(low)):
                    low[j], high[j] = low[j] + high[j], low[j] - high[j]
        stride *= 2


@kernel
def refine(colours: np.ndarray, rounds: int) -> None:
    """Each Pauli learns the colours that commute with it, by a symplectic Hadamard transform."""
    side = 1 << leading_bit(colours.shape[1]) // 2
    table, block = np.empty((side, side), np.uint64), min(side, 8)
    for _ in range(rounds):
        for x in range(side):
            for z in range(side):
                table[x, z] = colours[0, x * side + z]
        _transform_columns(table)
        for top in range(0, side, block):  # a transposition, by blocks that fit the cache
            for z in range(top, side):
                for x in range(top, min(top + block, z)):
                    table[x, z], table[z, x] = table[z, x], table[x, z]
        _transform_columns(table)
        for x in range(side):
            for z in range(side):
                colours[0, x * side + z] = _mixed(colours[0, x * side + z] * _ODD[0] + table[x, z])


@kernel
def checksum(colours: np.ndarray) -> int:
    """A hash of how many Paulis have each colour."""
    total = colours[1, 0]
    for place in range(colours.shape[1]):
        total += colours[0, place]
    return int(total >> _ONE)


@kernel
def with_colour(colours: np.ndarray, colour: np.ndarray) -> np.ndarray:
    """The signed Paulis that have both hashes."""
    found, count = np.empty(2 * colours.shape[1], np.int64), 0
    for place in range(colours.shape[1]):
        if colours[0, place] == colour[0]:
            for sign in range(2):
                found[count] = 2 * place + sign
                count += _signed(colours[1, place], sign) == colour[1]
    return found[:count].copy()


@kernel
def rarest(colours: np.ndarray, paulis: np.ndarray) -> tuple[int, int]:
    """The place in this list of a Pauli of the rarest colour there, and about how many have it."""
    mask = np.uint64((4 << leading_bit(max(len(paulis), 256))) - 1)
    counts, best, least = np.zeros(int(mask) + 1, np.int32), 0, len(paulis) + 1
    for pauli in paulis:
        counts[colours[0, pauli] & mask] += 1
    for place in range(len(paulis)):
        count = counts[colours[0, paulis[place]] & mask]
        if count < least:
            best, least = place, count
            if least == 1:
                break
    return best, least
