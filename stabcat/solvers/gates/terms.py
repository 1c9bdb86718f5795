"""From the master's solution to a short sum of Cliffords."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...reduction.permutations import exchange_order
from ...runtime.deadline import Deadline
from ..extent.vertex import to_vertex
from .dictionary import Dictionary


def written_out(
    dictionary: Dictionary,
    rows: np.ndarray,
    coefficients: np.ndarray,
    target: np.ndarray,
    deadline: Deadline,
) -> tuple[np.ndarray, np.ndarray]:
    """Each row stands for a mean over n! orders, but the sum gets at most twice 2^n terms.

    One qubit at a time leaves its cell. A mean over the cell is one over the smaller cell, and over
    the exchanges with that qubit, so the sum can be shortened while its space is still small.
    """
    while True:
        columns, wanted = dictionary.coordinates(rows), dictionary.coordinates(target)
        columns, rows, coefficients = _merged(columns, rows, coefficients)
        kept, coefficients = to_vertex(columns, coefficients, wanted, deadline)
        rows, cells = rows[kept], dictionary.cells
        if not cells:
            return rows, coefficients
        top = cells.bit_length()
        bottom = (~cells & (1 << top) - 1).bit_length()
        orders = [exchange_order(dictionary.qubits, bit, top) for bit in range(bottom, top + 1)]
        rows = np.concatenate([rows[:, order] for order in orders])
        coefficients = np.tile(coefficients / len(orders), len(orders))
        dictionary = replace(dictionary, cells=cells ^ 1 << top - 1)


def _merged(
    columns: np.ndarray, rows: np.ndarray, coefficients: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Equal columns become one."""
    names = columns @ np.random.default_rng(0).normal(size=(columns.shape[1], 2))
    _, first, places = np.unique(names.round(11) + 0, True, True, axis=0)
    merged = np.zeros(len(first), coefficients.dtype)
    np.add.at(merged, places.ravel(), coefficients)
    return columns[first], rows[first], merged
