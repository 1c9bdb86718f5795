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
from ...stabiliser.amplitudes import identify_rows
from ...stabiliser.counting import qubits_of
from ..extent.master import Master, MasterSolution
from ..extent.rows import DenseRows, Rows, StateRows
from ..extent.schedule import LOOSEST, Schedule
from ..extent.thinning import thinner_and_thinner
from ..shown_bounds import between
from .diagonals import cells_of
from .dictionary import Dictionary
from .search import Found, Search

# Numbers of Cliffords, in units of the real dimension.
_KEPT, _ADDED, _CROWD = 2.5, 1.5, 0.25
_MORE_KEPT = 0.05  # in each round, so that the same Cliffords cannot come and go for ever
_SMALLEST_UNIT = _LENGTH_WORTH_KEYS = 64
_WIDTHS = (2, 16, 128)  # of the beams, in the same units
_NEARLY = 0.97  # Cliffords with such an overlap are likely to be needed next
_SLOW, _ROUNDS_A_WIDE_BEAM = 1e-3, 4  # the first is a round's share off the 1-norm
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
        self._probe = dictionary.lift(
            self._generator.normal(size=2 * len(self._wanted)).view(complex)
        )
        self._settled = 1 + max(self.gap / 8, 1e-12)
        self.best = Sum(dictionary.paulis, self._wanted @ self._to_paulis, self.target)
        self.lower, self.upper = 1.0, float(np.abs(self.best.coefficients).sum() ** 2)
        # The best witness if nothing overlaps it more than what was found, and its bound then.
        self._centre, self._hope = self.target, 0.0
        self._latest: tuple[np.ndarray, Rows, np.ndarray] | None = None

    @property
    def certified(self) -> bool:
        return bounds_meet(self.lower, self.upper, _GAP_SHARE * self.gap)

    def run(self, start: Sum | None = None) -> Sum:
        """`start` may have any witness, such as a product's, which is then tried first."""
        rows = self.dictionary.paulis[:0]
        if start is not None:
            self._offer(start.rows, start.coefficients)
            witness = self.dictionary.lift(self.dictionary.coordinates(start.witness))
            found = self._violations(witness, 1.0, 0, 1)
            found = self._proof(witness, found) if self._would_certify(witness) else found
            rows = np.concatenate([start.rows, found.rows])
        if not self.certified:
            found = self._beam(self.target, 0.0, _WIDTHS[0])
            self._consider(self.target, found, 0.0)
            self._iterate(np.concatenate([rows, found.rows]))
        if not self.certified and self._latest:
            rows, columns, coefficients = self._latest
            for refitted in thinner_and_thinner(columns, self._wanted, coefficients):
                self._offer(rows, refitted)
        if not self.certified:
            self._prove_what_time_allows()
        return self.best

    def _iterate(self, rows: np.ndarray) -> None:
        rows, _ = self._distinct(rows, np.empty(0, int))
        master = Master(self._columns(rows), self._wanted, self.workers, self.deadline)
        schedule, before = Schedule(self.gap, self._wanted.nbytes // 8, LOOSEST), np.inf
        while not self.deadline.expired and self.rounds < _MOST_ROUNDS:
            centre = self.dictionary.coordinates(self._centre)
            solution, self.rounds = schedule.follow(master, centre), self.rounds + 1
            if schedule.is_final and solution.gap > self.gap / 2 and not self.deadline.expired:
                # A warm start can jam against the boundary, very near a Clifford.
                master = Master(master.rows, self._wanted, self.workers, self.deadline)
                solution = schedule.follow(master, solution.witness)
            self._offer(rows, solution.coefficients)
            if solution.cost < before:
                self._latest = rows, master.rows, solution.coefficients
            # A narrow beam may go on finding Cliffords that hardly lower the value.
            is_slow = solution.cost > before * (1 - _SLOW)
            least = 0 if not is_slow else 1 + (self.rounds % _ROUNDS_A_WIDE_BEAM == 0)
            found = self._price(rows, master, schedule, solution, least)
            if found is None or self.certified:
                return
            violations = int((found.sizes > self._settled).sum())
            is_crowded, largest = violations > _CROWD * self._unit, found.sizes.max(initial=0) ** 2
            schedule.after_pricing(solution, is_crowded, largest)
            if is_crowded:  # where the target leaves the witness free, a tight one strays far
                left = 1 - self._hope / solution.cost**2
                schedule.now = max(schedule.now, min(LOOSEST, left / 10, (largest - 1) / 20))
            room = int((_KEPT + _MORE_KEPT * self.rounds) * self._unit)
            kept = np.argsort(-solution.overlaps)[:room]
            fresh = found.rows[: violations + self._unit // 4]
            rows, places = self._distinct(np.concatenate([rows[kept], fresh]), kept)
            master.change_rows(self._columns(rows), places)
            before = min(before, solution.cost)
            self._tell()

    def _price(
        self,
        rows: np.ndarray,
        master: Master,
        schedule: Schedule,
        solution: MasterSolution,
        least: int,
    ) -> Found | None:
        """Cliffords for the next round, or None if there is none to be."""

        def sharpened() -> MasterSolution:
            tight, is_near = schedule.sharpen(master, solution)
            self._offer(rows, tight.coefficients)
            return tight if is_near else solution

        could_end = bounds_meet(self.lower, solution.cost**2, self.gap)
        is_sharp = could_end or (schedule.is_final and not schedule.has_moved)
        priced = sharpened() if is_sharp else solution
        if self.certified or self.deadline.expired:
            return None
        witness, reached = self.dictionary.lift(priced.witness), priced.overlaps.max()
        found = self._violations(witness, reached, least, 2 if schedule.is_final else max(least, 1))
        if not schedule.is_final or (found.sizes > self._settled).any():
            return found
        if not is_sharp:
            sharpened()
        if not self._would_certify(witness) and schedule.ask_for_more():
            return found
        found = self._proof(witness, found)
        return found if (found.sizes > self._settled).any() or schedule.ask_for_more() else None

    def _would_certify(self, witness: np.ndarray) -> bool:
        return bounds_meet(abs(np.vdot(witness, self.target)) ** 2, self.upper, self.gap / 2)

    def _distinct(self, rows: np.ndarray, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """With the Paulis, which span the space, and each one's place in the last master or -1."""
        rows = np.concatenate([rows, self.dictionary.paulis])
        leading = rows[np.arange(len(rows)), (np.abs(rows) > 1e-9).argmax(axis=1)]
        rows *= np.sign(leading).conj()[:, None]
        names = np.abs(rows @ self._probe).round(11)
        first = np.sort(np.unique(names, return_index=True)[1])
        first = first[names[first] > 0]  # the mean of some Cliffords is zero
        return rows[first], np.pad(places, (0, len(rows) - len(places)), constant_values=-1)[first]

    def _columns(self, rows: np.ndarray) -> Rows:
        if len(self._wanted) < max(len(self.target), _LENGTH_WORTH_KEYS):
            return DenseRows(self.dictionary.coordinates(rows))
        keys = identify_rows(np.ascontiguousarray(rows, complex))
        return StateRows(qubits_of(len(self.target)), keys, self.dictionary.real)

    def _offer(self, rows: np.ndarray, coefficients: np.ndarray) -> None:
        """Keep this sum if it is the best so far, once Paulis have made up for its residual."""
        rest = self.dictionary.coordinates(self.target - coefficients @ rows) @ self._to_paulis
        coefficients = np.concatenate([coefficients, rest])
        if (upper := float(np.abs(coefficients).sum() ** 2)) < self.upper:
            rows = np.concatenate([rows, self.dictionary.paulis])
            self.best, self.upper = Sum(rows, coefficients, self.best.witness), upper

    def _violations(self, witness: np.ndarray, reached: float, least: int, most: int) -> Found:
        """By ever wider beams while few are found. The bounds are places among `_WIDTHS`."""
        for width in _WIDTHS[least : most + 1]:
            found = self._beam(witness, _NEARLY, width)
            is_complete = found.search_bound <= max([self._settled, *found.sizes[:1]])
            is_enough = (found.sizes > self._settled).sum() > _CROWD * self._unit
            if is_complete or is_enough or self.deadline.expired:
                break
        self._consider(witness, found, reached)
        return found

    def _proof(self, witness: np.ndarray, found: Found) -> Found:
        """An exhaustive search, unless the beams have found a violation or left no doubt."""
        if (found.sizes > self._settled).any() or found.search_bound <= self._settled:
            return found
        self.passes += 1
        means = self.workers, self.deadline, lambda _: self._tell(", proving")
        self._consider(witness, found := self._search(witness, self._settled).exhaustive(*means), 1)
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
        if (lower := float(value / found.search_bound) ** 2) > self.lower:
            self.best, self.lower = self.best._replace(witness=witness / found.search_bound), lower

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
        self.report(0, f"round {self.rounds}, {between(self.lower, self.upper)}{more}")
