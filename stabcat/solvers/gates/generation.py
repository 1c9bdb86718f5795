"""Column generation over Cliffords, with the master of the extent of states.

Beam searches find nearly all the Cliffords that the witness overlaps by more than 1. Only when the
widest finds none does an exhaustive search either supply the rest or prove the lower bound.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...proofs.gap import bounds_meet
from ...runtime.deadline import Deadline
from ...runtime.reporting import Progress
from ...runtime.workers import Workers
from ..extent.master import solve_master
from ..extent.tolerances import Tolerances
from .diagonals import cells_of
from .dictionary import Dictionary
from .search import Found, Search

# Numbers of Cliffords, in units of the real dimension.
_KEPT, _ADDED = 1.8, 1.5
_SMALLEST_UNIT = 64
_WIDTHS = (2, 16, 128)  # of the beams, in the same units
_NEARLY = 0.97  # Cliffords with such an overlap are likely to be needed next
_MOST_ROUNDS = 1000
_GAP_SHARE = 0.8  # the rest is for shortening the sum, and for rounding
_FLOOR_STEP, _GRACE_SECONDS = 0.93, 0.5


class Sum(NamedTuple):
    """Cliffords as rows, their coefficients, and a witness that none overlaps by more than 1."""

    rows: np.ndarray
    coefficients: np.ndarray
    witness: np.ndarray


@dataclass(eq=False)
class Generation:
    """One run. In `best`, each row stands for its mean over the dictionary's exchanges."""

    dictionary: Dictionary
    target: np.ndarray
    gap: float
    workers: Workers
    deadline: Deadline
    report: Progress
    rounds: int = 0
    passes: int = 0

    def __post_init__(self) -> None:
        dictionary = self.dictionary
        self._wanted = dictionary.coordinates(self.target)
        self._unit = max(self._wanted.nbytes // 8, _SMALLEST_UNIT)
        self._paulis = dictionary.coordinates(dictionary.paulis)
        self._to_paulis = self._paulis.T / (np.abs(self._paulis) ** 2).sum(axis=1)
        self._generator = np.random.default_rng(0)
        self._probe = self._generator.normal(size=2 * len(self._wanted)).view(complex)
        self._settled = 1 + max(self.gap / 8, 1e-12)
        self.best = Sum(dictionary.paulis, self._wanted @ self._to_paulis, self.target)
        self.lower, self.upper = 1.0, float(np.abs(self.best.coefficients).sum() ** 2)
        # The best witness if nothing overlaps it more than what was found, and its bound then.
        self._centre, self._hope = self.target, 0.0

    @property
    def certified(self) -> bool:
        return bounds_meet(self.lower, self.upper, _GAP_SHARE * self.gap)

    def run(self, start: Sum | None = None) -> Sum:
        """`start` may have any witness, such as a product's, which is then tried first."""
        rows = self.dictionary.paulis[:0]
        if start is not None:
            rows, witness = start.rows, self.dictionary.coordinates(start.witness)
            self._offer(rows, self.dictionary.coordinates(rows), start.coefficients)
            witness = self.dictionary.lift(witness)
            promises = bounds_meet(abs(np.vdot(witness, self.target)) ** 2, self.upper, self.gap)
            rows = np.concatenate([rows, self._violations(witness, promises, 1.0).rows])
        if not self.certified:
            found = self._beam(self.target, 0.0, _WIDTHS[0])
            self._consider(self.target, found, 0.0)
            self._iterate(np.concatenate([rows, found.rows]))
        if not self.certified:
            self._prove_what_time_allows()
        return self.best

    def _iterate(self, rows: np.ndarray) -> None:
        dictionary, tolerances = self.dictionary, Tolerances(self.gap)
        guess, before = np.empty(0), np.inf
        while not (self.certified or self.deadline.expired) and self.rounds < _MOST_ROUNDS:
            rows, columns, guess = self._distinct(rows, guess)
            means = self.workers, self.deadline, dictionary.coordinates(self._centre)
            master = solve_master(
                columns, self._wanted, tolerances.now, *means, guess if self.rounds else None
            )
            self.rounds += 1
            self._offer(rows, columns, master.coefficients)
            if self.certified or self.deadline.expired:
                return
            witness = dictionary.lift(master.witness)
            found = self._violations(witness, tolerances.is_tight, master.overlaps.max())
            violations = int((found.sizes > self._settled).sum())
            left = 1 - max(self._hope, self.lower) / master.cost**2
            if violations:
                crowding = min(1.0, 4 * violations / self._unit)
                tolerances.after_violations(found.sizes[0] ** 2, crowding, left)
            elif tolerances.is_tight:
                return
            else:
                tolerances.after_none_found()
            kept = np.argsort(-master.overlaps)
            # Dropping rows while the value stands still could bring the same ones back for ever.
            if master.cost**2 < before * (1 - min(1e-5, max(left, self.gap) / 10)):
                kept = kept[: int(_KEPT * self._unit)]
            rows = np.concatenate([rows[kept], found.rows[: violations + self._unit // 4]])
            guess, before = master.coefficients[kept], min(before, master.cost**2)
            self._tell()

    def _distinct(self, rows: np.ndarray, guess: np.ndarray) -> tuple[np.ndarray, ...]:
        """With the Paulis, which span the space; their columns; and a guess for each."""
        rows = np.concatenate([rows, self.dictionary.paulis])
        columns = self.dictionary.coordinates(rows)
        names = np.abs(columns @ self._probe).round(11)
        first = np.sort(np.unique(names, return_index=True)[1])
        first = first[names[first] > 0]  # the mean of some Cliffords is zero
        guess = np.pad(guess, (0, len(rows) - len(guess))).astype(rows.dtype)
        return rows[first], columns[first], guess[first]

    def _offer(self, rows: np.ndarray, columns: np.ndarray, coefficients: np.ndarray) -> None:
        """Keep this sum if it is the best so far, once Paulis have made up for its residual."""
        rest = (self._wanted - coefficients @ columns) @ self._to_paulis
        coefficients = np.concatenate([coefficients, rest])
        if (upper := float(np.abs(coefficients).sum() ** 2)) < self.upper:
            rows = np.concatenate([rows, self.dictionary.paulis])
            self.best, self.upper = Sum(rows, coefficients, self.best.witness), upper

    def _violations(self, witness: np.ndarray, may_be_last: bool, reached: float) -> Found:
        """By ever wider beams while few are found, and then, if it may be the last, by a proof."""
        for width in _WIDTHS if may_be_last else _WIDTHS[:2]:
            found = self._beam(witness, _NEARLY, width)
            violations = (found.sizes > self._settled).sum()
            is_complete = found.ceiling <= max([self._settled, *found.sizes[:1]])
            if is_complete or violations > self._unit / 4 or self.deadline.expired:
                break
        if may_be_last and not (violations or is_complete):
            self.passes += 1
            search = self._search(witness, self._settled)
            found = search.exhaustive(
                self.workers, self.deadline, lambda _: self._tell(", proving")
            )
        self._consider(witness, found, reached)
        return found

    def _search(self, witness: np.ndarray, floor: float, limit: int | None = None) -> Search:
        """A product's witness may have more symmetry than its gate."""
        dictionary = self.dictionary
        if dictionary.is_diagonal:
            dictionary = replace(dictionary, cells=cells_of(witness, 0.0) | dictionary.cells)
        return Search(dictionary, witness, floor, limit or int(_ADDED * self._unit))

    def _beam(self, witness: np.ndarray, floor: float, width: int) -> Found:
        search = self._search(witness, floor)
        return search.beam(width * self._unit, self._generator)

    def _consider(self, witness: np.ndarray, found: Found, reached: float) -> None:
        value, reached = abs(np.vdot(witness, self.target)), max([reached, *found.sizes[:1]])
        if (excess := np.abs(found.rows @ self._centre.conj()).max(initial=1)) > 1:
            self._centre, self._hope = self._centre / excess, self._hope / excess**2
        if (hope := (value / reached) ** 2) > self._hope:
            self._centre, self._hope = witness / reached, hope
        if (lower := float(value / found.ceiling) ** 2) > self.lower:
            self.best, self.lower = self.best._replace(witness=witness / found.ceiling), lower

    def _prove_what_time_allows(self) -> None:
        """A search with a high floor is short, and proves a weaker bound."""
        witness, grace = self._centre, _GRACE_SECONDS + self.deadline.elapsed / 20
        deadline = Deadline(_GRACE_SECONDS if self.deadline.interrupted else grace)
        floor = float(np.linalg.norm(witness))
        while floor > self._settled and not deadline.expired:
            floor = max(floor * _FLOOR_STEP, self._settled)
            found = self._search(witness, floor, 1).exhaustive(self.workers, deadline)
            self._consider(witness, found, 1.0)
            if len(found.sizes):
                return

    def _tell(self, more: str = "") -> None:
        bounds = f"between {self.lower:.8g} and {self.upper:.8g}"
        self.report(0, f"round {self.rounds}, {bounds}{more}")
