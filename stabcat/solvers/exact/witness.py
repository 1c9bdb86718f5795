"""An exact witness on the optimal face, next to a float one.

The terms fix its overlaps with them. At a degenerate optimum other states tie too, on the whole
face, and their equations are added. What is still free is rounded, as coarsely as the slack of the
other states allows. Entries that are equal in floats share one unknown, which keeps the symmetries
exact and the system small.
"""

from __future__ import annotations

from collections.abc import Iterator
from operator import mul

import numpy as np
from scipy.sparse import csr_array

from ...fields.arrays import ExactArray, exact_integers
from ...fields.cyclotomic import IMAGINARY_UNIT, ONE, ZERO, Cyclotomic
from ...proofs.exact.proof import NotProved
from ...proofs.exact.search_bound import Request, exchange_links, states_beyond
from ...proofs.exact.states import States
from ...stabiliser.amplitudes import amplitude_rows
from ...stabiliser.counting import qubits_of
from .linear import Equations, independent_rows, require_affordable
from .listings import FastListing
from .phases import nearby_phase
from .timing import require_time

_EQUAL, _ROUNDING, _CLEARLY_OVER = 1e-10, 1e-11, 1.001
# States with less slack than one of these are taken to tie. Those within the last are watched.
_TIES = (1e-9, 1e-7, 1e-5, 1e-3)
_WATCHED = 1 << 12
_GRIDS = tuple(1 << bits for bits in (0, 2, 4, 7, 10, 13, 16, 20, 24, 30))
# From these lengths on, a search is too dear to spend on a coarse grid that may fail.
_DEAR, _SAFE_GRID = {1: 1 << 9, 2: 1 << 6}, 5
_ATTEMPTS = 12
_ENTRIES_AT_ONCE = 1 << 20


def exact_witness(
    guess: np.ndarray, terms: np.ndarray, phases: list[Cyclotomic], listing: FastListing
) -> ExactArray:
    """One whose <s|w>, or <s|W|s>, is that phase for each term, and at most 1 in size for all."""
    reached = np.vdot([complex(phase) for phase in phases], _values(guess, terms)) / len(terms)
    if not abs(reached) > 0:
        raise NotProved("The numerical witness does not fit the terms.")
    require_time(listing.deadline)
    face = _Face(guess / (reached if guess.ndim == 1 else reached.real), terms, phases)
    watched = terms[:0] if face.equations(terms[:0]).is_determined else face.near(listing)
    coarsest = _SAFE_GRID if len(guess) >= _DEAR[guess.ndim] else 0
    for attempt in range(_ATTEMPTS):
        grids = _GRIDS[min(coarsest + attempt, len(_GRIDS) - 1) :]
        if (witness := next(face.candidates(watched, grids, listing), None)) is None:
            break
        beyond = states_beyond(witness, ONE, listing, both_signs=guess.ndim == 2)
        if beyond is None:
            return witness
        watched = np.concatenate([watched, beyond[:_WATCHED]])
    raise NotProved("No exact witness was found next to the numerical one.")


def _values(array: np.ndarray, rows: np.ndarray) -> np.ndarray:
    images = rows.conj() @ array
    return images if array.ndim == 1 else (images * rows).sum(axis=1).real


def _best_states(array: np.ndarray, floor: float, limit: int, listing: FastListing) -> np.ndarray:
    links = exchange_links(exact_integers(np.unique(array, return_inverse=True)[1]))
    keys = listing.best(Request(array, floor, array.ndim == 2, links), limit).keys
    return amplitude_rows(qubits_of(len(array)), np.ascontiguousarray(keys))


class _Face:
    """Each real or imaginary part of an entry is 0, or plus or minus one of the unknowns."""

    def __init__(self, guess: np.ndarray, terms: np.ndarray, phases: list[Cyclotomic]) -> None:
        self._terms, self._phases, self._shape = terms, phases, guess.shape
        parts = np.ascontiguousarray(guess, np.complex128).view(np.float64).ravel()
        order = np.argsort(np.abs(parts))
        classes = np.empty(len(parts), np.int64)
        classes[order] = np.cumsum(np.diff(np.abs(parts[order]), prepend=0) > _EQUAL)
        require_affordable(int(classes.max()))
        signs = np.sign(parts) * (classes > 0)
        self._spread = csr_array((signs, (np.arange(len(parts)), classes)))[:, 1:]
        self._codes = (classes * signs).astype(np.int64).reshape(*guess.shape, 2)
        self._unknowns = np.bincount(classes, np.abs(parts))[1:] / np.bincount(classes)[1:]
        self._guess = self._floats(self._unknowns)

    def near(self, listing: FastListing) -> np.ndarray:
        """The states of least slack."""
        return _best_states(self._guess, 1 - _TIES[-1], _WATCHED, listing)

    def candidates(
        self, watched: np.ndarray, grids: tuple[int, ...], listing: FastListing
    ) -> Iterator[ExactArray]:
        """Those that fit the terms and pass the watched states, as far as floats can tell."""
        slacks = 1 - np.abs(_values(self._guess, watched))
        watched, wanted = watched[np.argsort(slacks)], [complex(phase) for phase in self._phases]
        for count in sorted({int((slacks < tie).sum()) for tie in _TIES}):
            require_time(listing.deadline)
            equations = self.equations(watched[:count])
            for grid in grids[:1] if equations.is_determined else grids:
                floats = self._floats(equations.approximate(grid))
                missed = np.abs(_values(floats, self._terms) - wanted).max()
                excess = np.abs(_values(floats, watched)).max(initial=0) - 1
                if not max(missed, excess) < _ROUNDING:
                    continue
                # A coarse grid may move it past states that are not watched. Floats tell that fast.
                is_coarse = grid < _GRIDS[_SAFE_GRID] and not equations.is_determined
                if not (is_coarse and len(_best_states(floats, _CLEARLY_OVER, 1, listing))):
                    yield self._exact(equations.solve(grid, listing.deadline))

    def equations(self, ties: np.ndarray) -> Equations:
        """Those of the terms, and of the ties whose phase can be told."""
        rows = np.concatenate([self._terms, ties])
        matrix = self._matrix(rows)
        places, sides = [], []
        for place in independent_rows(matrix):
            state, is_imaginary = divmod(place, 2)
            if state < len(self._terms):
                phase: Cyclotomic | None = self._phases[state]
            else:
                phase = nearby_phase(_values(self._guess, rows[state, None])[0], self._phases)
            if phase is not None:
                count = int(np.count_nonzero(rows[state]))
                size = Cyclotomic.sqrt(count) if self._guess.ndim == 1 else count
                places.append(place)
                sides.append((phase.imag if is_imaginary else phase.real) * size)
        return Equations(exact_integers(matrix[places]), ExactArray.of(sides), self._unknowns)

    def _matrix(self, rows: np.ndarray) -> np.ndarray:
        """Two integer rows for each state: the real and imaginary parts of its unscaled value."""
        units, step = States(rows).units.astype(complex), _ENTRIES_AT_ONCE // self._guess.size
        matrix = np.zeros((len(rows), 2, len(self._unknowns)))
        for start in range(0, len(rows), step):
            some = units[start : start + step]
            if self._guess.ndim == 2:
                some = (some[:, :, None] * some.conj()[:, None, :]).reshape(len(some), -1)
            else:
                matrix[start : start + step, 1] = (1j * some).view(np.float64) @ self._spread
            matrix[start : start + step, 0] = some.view(np.float64) @ self._spread
        return matrix.reshape(-1, len(self._unknowns))

    def _floats(self, unknowns: np.ndarray) -> np.ndarray:
        entries = (self._spread @ unknowns).view(np.complex128).reshape(self._shape)
        return entries if entries.imag.any() else entries.real.copy()

    def _exact(self, unknowns: ExactArray) -> ExactArray:
        sizes = ExactArray.of([ZERO, *unknowns.tolist()])[np.abs(self._codes)]
        parts = sizes.combine(mul, exact_integers(np.sign(self._codes)))
        return parts[..., 0].combine(lambda a, b: a + IMAGINARY_UNIT * b, parts[..., 1])
