"""Column generation: solve the master, add the states that its witness overlaps by more than 1.

Climbing finds nearly all such states cheaply. Only when it finds none does a full search price
every state, which either supplies the rest or proves the lower bound.
"""

from __future__ import annotations

import weakref
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...proofs.gap import bounds_meet
from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from ..checkpoint import saved_states
from ..overlaps.found import Found
from .checkpoint import Checkpoints
from .climber import Climber
from .first_states import first_states, product_states
from .master import Master, MasterSolution
from .proving import Pricing, Prover
from .rows import Rows
from .schedule import LOOSEST, TIGHTEST, Schedule
from .spaces import FullSpace
from .start import Hint
from .thinning import thinner_and_thinner

# Numbers of states, in units of the space's dimension.
_KEPT, _ADDED, _SPARE, _PRICED, _CROWD = 2.5, 1.5, 0.5, 4, 0.1
# More are kept with each round, so that the same ones cannot leave and return for ever.
_MORE_KEPT = 0.05
_SMALLEST_UNIT = 64
_MOST_ROUNDS = 1000
# The rest of the gap is for reducing to a vertex, and for rounding.
_GAP_SHARE, _PART_WAY_SHARE = 0.8, 0.78
# In smaller spaces a pass is so quick that the lower bound may as well have all its digits.
_PART_WAY_DIMENSION = 256
# A solve that goes on from proved bounds starts with a tolerance this much finer than their gap.
_FINER = 30
_ROUNDING, _THINNING_COST = 1e-10, 1.03


@dataclass(eq=False)
class Generation:
    """One run, with the best decomposition and the best proven witness that it has seen.

    That decomposition is `keys` with `coefficients`, and proves `upper`. `report` is given the run
    after each round, and in a long one also a few words on what it is doing.
    """

    space: FullSpace
    price: Pricing
    gap: float
    workers: Workers
    deadline: Deadline
    checkpoint: Checkpoints
    report: Callable[[Generation, str], None]
    rounds: int = 0

    def __post_init__(self) -> None:
        space = self.space
        self.keys, self.coefficients = space.computational, space.vector
        self.upper = float(np.abs(self.coefficients).sum() ** 2)
        # A cycle would keep a sweep's hundreds of megabytes alive through the next states.
        tell = partial(self.report, weakref.proxy(self))
        self.prover = Prover(
            space, self.price, self.workers, self.deadline, self.checkpoint.folder, tell
        )
        self.lower = self.prover.lower
        self._unit = max(space.dimension, _SMALLEST_UNIT)
        self._climber = Climber(space, self._unit, self.workers, self.deadline)
        self._is_sharp = False
        self._settled = 1 + max(self.gap / 4, TIGHTEST)

    @property
    def certified(self) -> bool:
        return self._is_sharp and self._meets(self.lower.value)

    def run(self, hint: Hint | None = None, tries_product: bool = True) -> None:
        """Go on from a checkpoint or a hint until certified, stalled or out of time."""
        first = LOOSEST
        if hint is not None and hint.witness is not None and hint.proved_gap is not None:
            self.lower.accept(hint.witness, 1.0)
            first = hint.proved_gap / _FINER
        saved = saved_states(self.checkpoint.states)
        keys = first_states(self._climber, self.lower, hint) if saved is None else saved
        if tries_product:
            keys = np.concatenate([keys, product_states(self.space, self.lower, self.deadline)])
        keys = self._with_spanning(keys)
        unfinished = None if saved is None else next(iter(self.checkpoint.witness.load()), None)
        if unfinished is not None:
            self.lower.consider(unfinished, 1.0)
            first = 0.0
        self._iterate(keys, Schedule(self.gap, self.space.dimension, first), unfinished)

    def polish(self, keys: np.ndarray) -> None:
        """Go on from the states of another method's answer, without climbing."""
        schedule = Schedule(self.gap, self.space.dimension, 0.0)
        self._iterate(self._with_spanning(keys), schedule, climbs=False)

    def _iterate(
        self,
        keys: np.ndarray,
        schedule: Schedule,
        unfinished: np.ndarray | None = None,
        climbs: bool = True,
    ) -> None:
        """`unfinished` is the witness of a pass to resume, which must be the very one of before."""
        space, centre, latest = self.space, self.space.coordinates(self.lower.centre), None
        master = Master(space.rows(keys), space.target, self.workers, self.deadline)
        while not self.deadline.expired and self.rounds < _MOST_ROUNDS:
            self.checkpoint.states.save(keys)
            solution, self.rounds = schedule.follow(master, centre), self.rounds + 1
            self._offer(keys, master.rows, solution.coefficients)
            if latest is None or not self.deadline.expired:
                latest = keys, master.rows, solution.coefficients
            found: Found | None
            if unfinished is not None:
                self._sharpen(keys, master, schedule, solution)
                is_due = self._would_certify(unfinished) and not self.deadline.expired
                found = self._prove(unfinished, keys) if is_due else Found.nothing(0.0, 1)
                unfinished = None
            elif (found := self._price(keys, master, schedule, solution, climbs)) is None:
                break
            if self.deadline.expired or self.certified:
                break
            self.prover.between_rounds()
            self.report(self, "")
            violated = int((found.values > self._settled).sum())
            schedule.after_pricing(solution, violated > _CROWD * self._unit, found.search_bound)
            centre = solution.witness
            before, keys = keys, self._next_keys(keys, solution, found, violated)
            master.change_rows(space.rows(keys), _places(keys, before))
        if not self.certified:
            if latest is not None and not self._is_sharp:
                self._offer_thinned(*latest)
            self.prover.wind_down()
        self.report(self, "")

    def _price(
        self,
        keys: np.ndarray,
        master: Master,
        schedule: Schedule,
        solution: MasterSolution,
        climbs: bool,
    ) -> Found | None:
        """States for the next round, or None if there is none to be. The last one proves."""
        could_end = bounds_meet(self.lower.value, solution.cost**2, self.gap)
        is_sharp = could_end or (schedule.is_final and not schedule.has_moved)
        if is_sharp:
            solution = self._sharpen(keys, master, schedule, solution)
        if self.deadline.expired or self.certified:
            return None
        witness, listed = self.space.lift(solution.witness), None
        if schedule.is_final:
            listed = self.prover.from_last_pass(witness, self._settled)
        if schedule.is_final and listed is None:
            self._try_part_way(keys, master, schedule, solution)
            if self.deadline.expired or self.certified:
                return None
        found = Found.nothing(0.0, 1) if listed is None else listed
        if climbs and listed is None:
            found = self._climber.violations(witness, keys, schedule.is_final)
        self.lower.consider(witness, max([solution.overlaps.max() ** 2, *found.values[:1]]))
        if not schedule.is_final or found.search_bound > self._settled or self.deadline.expired:
            return found
        if not is_sharp:
            self._sharpen(keys, master, schedule, solution)
        if not self._would_certify(witness) and schedule.ask_for_more():
            return found
        if listed is None:
            found = self._prove(witness, keys)
        goes_on = found.search_bound > self._settled or (
            not self.certified and schedule.ask_for_more()
        )
        return found if goes_on else None

    def _try_part_way(
        self, keys: np.ndarray, master: Master, schedule: Schedule, solution: MasterSolution
    ) -> None:
        """With faint noise the proved bound is only a few gaps off, and need not rise by all."""
        witness = self.space.lift(solution.witness) / max(solution.overlaps.max(), 1.0)
        wanted = 1 - _PART_WAY_SHARE * self.gap
        mixed = self.lower.mixed_with(witness, wanted * min(self.upper, solution.cost**2))
        if mixed is None or self.space.dimension < _PART_WAY_DIMENSION:
            return
        if self._climber.quickly(mixed, keys).search_bound <= self._settled:
            self._sharpen(keys, master, schedule, solution)
            if (mixed := self.lower.mixed_with(witness, wanted * self.upper)) is not None:
                self._prove(mixed, keys)

    def _sharpen(
        self, keys: np.ndarray, master: Master, schedule: Schedule, solution: MasterSolution
    ) -> MasterSolution:
        """Take the terms of a tight solve. Returns the solution whose witness is to be priced."""
        tight, is_near = schedule.sharpen(master, solution)
        self._offer(keys, master.rows, tight.coefficients, is_sharp=not self.deadline.expired)
        return tight if is_near else solution

    def _offer(
        self, keys: np.ndarray, rows: Rows, coefficients: np.ndarray, is_sharp: bool = False
    ) -> None:
        upper = self.space.cost(rows, coefficients) ** 2
        if upper < self.upper * (1 + is_sharp * _ROUNDING):
            self.keys, self.coefficients, self.upper = keys, coefficients, upper
            self._is_sharp = False
        self._is_sharp |= is_sharp

    def _offer_thinned(self, keys: np.ndarray, rows: Rows, coefficients: np.ndarray) -> None:
        """Fewer terms are quicker to shorten. That is worth a little, within the bound shown."""
        allowed = self.upper
        for thinned in thinner_and_thinner(rows, self.space.target, coefficients):
            if (upper := self.space.cost(rows, thinned) ** 2) <= allowed:
                self.keys, self.coefficients, self.upper = keys, thinned, upper
                allowed = min(allowed, upper * _THINNING_COST)

    def _prove(self, witness: np.ndarray, keys: np.ndarray) -> Found:
        self.checkpoint.save_witness(witness)
        self.prover.try_simpler(witness, keys, self.upper * (1 - self.gap / 2))
        found = Found.nothing(0.0, 1)
        if not self.certified:
            found = self.prover.exact_pass(witness, _PRICED * self._unit)
        if not (self.deadline.expired or self.prover.listing):
            self.checkpoint.discard_witness()
        return found

    def _meets(self, lower: float) -> bool:
        return bounds_meet(lower, self.upper, _GAP_SHARE * self.gap)

    def _would_certify(self, witness: np.ndarray) -> bool:
        return self._meets(abs(np.vdot(witness, self.space.vector)) ** 2)

    def _next_keys(
        self, keys: np.ndarray, solution: MasterSolution, found: Found, violated: int
    ) -> np.ndarray:
        kept = np.argsort(-solution.overlaps)[
            : int((_KEPT + _MORE_KEPT * self.rounds) * self._unit)
        ]
        wanted = min(_ADDED * self._unit, violated + _SPARE * self._unit)
        fresh = self.space.distinct(found.keys)[: int(wanted)]
        return self._with_spanning(np.concatenate([keys[kept], fresh]))

    def _with_spanning(self, keys: np.ndarray) -> np.ndarray:
        return self.space.distinct(np.concatenate([self.space.spanning, keys]))


def _places(keys: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Where each key is among the others, or -1."""
    places = {key: place for place, key in enumerate(map(tuple, among.tolist()))}
    return np.array([places.get(key, -1) for key in map(tuple, keys.tolist())])
