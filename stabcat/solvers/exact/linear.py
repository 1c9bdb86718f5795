"""An exact solution of linear equations that is close to a float one.

Floats choose a square system: the first independent equations, and the unknowns that they fix.
The other unknowns are rounded to a grid. Nothing here is trusted, so the caller tests the outcome.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from operator import sub

import numpy as np
from flint import fmpz_mat
from scipy.linalg import lu_factor, lu_solve, qr

from ...fields.arrays import ExactArray
from ...fields.cyclotomic import Cyclotomic, modulus
from ...proofs.exact.proof import NotProved
from ...runtime.deadline import Deadline
from .timing import in_time

_INDEPENDENT = 1e-8
_BLOCK = 256
_QUICK_UNKNOWNS, _MOST_UNKNOWNS = 512, 4200
FINEST_GRID = 1 << 36


class Equations:
    """Real equations `matrix @ x = right`, and a guess at x. Large `priorities` are fixed first."""

    def __init__(
        self,
        matrix: ExactArray,
        right: ExactArray,
        guess: np.ndarray,
        priorities: np.ndarray | float = 1.0,
    ) -> None:
        rows = independent_rows(matrix.floats)
        self._matrix, self._right, self._guess = matrix[rows], right[rows], guess
        floats = self._matrix.floats
        order = qr(floats * priorities, mode="r", pivoting=True, check_finite=False)[1]
        self._fixed, self._free = order[: len(rows)], order[len(rows) :]
        self._factors = lu_factor(floats[:, self._fixed], check_finite=False)

    @property
    def is_determined(self) -> bool:
        return not len(self._free)

    def approximate(self, grid: int) -> np.ndarray:
        """What `solve` would give, in floats."""
        x = np.zeros(len(self._guess), np.result_type(self._guess, self._right.floats))
        x[self._free] = np.rint(self._guess[self._free] * grid) / grid
        x[self._fixed] = lu_solve(self._factors, self._right.floats - self._matrix.floats @ x)
        return x

    def solve(self, grid: int = FINEST_GRID, deadline: Deadline | None = None) -> ExactArray:
        steps = np.rint(self._guess[self._free] * grid).astype(np.complex128)
        unit = Cyclotomic.root_of_unity(1, 4)
        free = [Fraction(int(z.real), grid) + Fraction(int(z.imag), grid) * unit for z in steps]
        right = self._right
        if any(free):
            right = right.combine(sub, _times(self._matrix[:, self._free], ExactArray.of(free)))
        fixed = _solve_square(self._matrix[:, self._fixed], right, deadline)
        return ExactArray([*fixed, *free], np.argsort(np.concatenate([self._fixed, self._free])))


def independent_rows(matrix: np.ndarray) -> np.ndarray:
    """The places of the rows that do not depend on earlier ones."""
    basis = np.empty((min(matrix.shape), matrix.shape[1]), matrix.dtype)
    kept: list[int] = []
    for start in range(0, len(matrix), _BLOCK):
        block, known = matrix[start : start + _BLOCK], basis[: len(kept)]
        least = _INDEPENDENT * np.linalg.norm(block, axis=1)
        for _ in range(2):
            block = block - block @ known.conj().T @ known
        for at in np.flatnonzero(np.linalg.norm(block, axis=1) > least):
            row, new = block[at], basis[len(known) : len(kept)]
            for _ in range(2):
                row = row - (new @ row.conj()).conj() @ new
            if (size := np.linalg.norm(row)) > least[at]:
                basis[len(kept)] = row / size
                kept.append(start + int(at))
            if len(kept) == len(basis):
                return np.array(kept, np.int64)
    return np.array(kept, np.int64)


def require_affordable(unknowns: int) -> None:
    if unknowns > _MOST_UNKNOWNS:
        raise NotProved(
            f"An exact proof needs a linear system of {unknowns:,} unknowns, "
            f"and stabcat solves at most {_MOST_UNKNOWNS:,}."
        )


def _is_rational(matrix: ExactArray) -> bool:
    return all(value.as_fraction() is not None for value in matrix.values)


def _times(matrix: ExactArray, vector: ExactArray) -> ExactArray:
    if matrix.denominator == 1 and _is_rational(matrix):
        return vector.transform(matrix.floats.__matmul__)
    return ExactArray.of(matrix[at].inner(vector) for at in range(len(matrix)))


def _solve_square(
    matrix: ExactArray, right: ExactArray, deadline: Deadline | None
) -> Sequence[Cyclotomic]:
    """A rational matrix acts on each power of zeta alone. Other entries become blocks."""
    size, is_rational = len(matrix), _is_rational(matrix)
    order = right.order if is_rational else np.lcm(matrix.order, right.order).item()
    degree = modulus(order).degree()
    require_affordable(unknowns := size if is_rational else size * degree)
    return in_time(deadline, unknowns / _QUICK_UNKNOWNS, _solve_in_integers, matrix, right, order)


def _solve_in_integers(matrix: ExactArray, right: ExactArray, order: int) -> list[Cyclotomic]:
    size, degree = len(matrix), modulus(order).degree()
    sides = right.numerators(order)[right.codes]
    if _is_rational(matrix):
        integers = matrix.numerators(8)[:, 0][matrix.codes]
    else:
        roots = (Cyclotomic.root_of_unity(k, order) for k in range(degree))
        turned = [matrix.map(root.__mul__).numerators(order) for root in roots]
        blocks = np.stack(turned, axis=2)[matrix.codes]
        integers, sides = blocks.swapaxes(1, 2).reshape(size * degree, -1), sides.reshape(-1, 1)
    try:
        solution = fmpz_mat(integers.tolist()).solve(fmpz_mat(sides.tolist()))
    except ZeroDivisionError:
        raise NotProved("The terms are too close to dependent for an exact proof.") from None
    entries = (solution * matrix.denominator / right.denominator).entries()
    return [
        Cyclotomic.from_powers(order, entries[at : at + degree])
        for at in range(0, size * degree, degree)
    ]
