"""Column generation: solve the master on the states in hand, add those that its dual values over 1.

This is the loop that both kinds of robustness share. A *state* here is a row of three integers:
its key, and the sign that its weight must have.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from ...proofs.gap import bounds_meet
from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from ...stabiliser.amplitudes import keys_of
from ..checkpoint import Checkpoint, saved_states
from ..pricing.screens import spread_of
from .candidates import Candidates, Pricer
from .cholesky import TILE, OutOfTime
from .columns import Columns
from .spaces import PauliSpace

_TIGHTEST = 1e-12
# The rest is for dropping small terms, and for rounding.
_SHARE_OF_THE_GAP = 0.93
_MOST_ROUNDS = 500
_CHECKPOINT_QUBITS = 6
# The states that a pass lists, in units of the rows, and the least value at which it lists one.
_LISTED, _SMALLEST_UNIT, _PRICING_FLOOR = 3, 64, 0.9
_NEARLY_TIED, _MOST_TIED = 0.99, 8
# From where a full search is too dear for every round, without symmetry and with it.
_CLIMBING_QUBITS = {False: 8, True: 7}
# The beam's width in those units and its steps: each round, and to spare a full search.
_QUICK_CLIMB, _THOROUGH_CLIMB = (0.5, 3), (3.0, 10)
_LARGEST_CLIMBING_UNIT = 2048


class Generation(ABC):
    """One run, a round at a time, with the best terms and the best proven witness that it has seen.

    `upper` is attained by `best_states` with `best_weights`, and `lower` by `best_dual`, which
    values no state over 1.
    """

    both_signs: bool
    solver: str

    def __init__(
        self,
        space: PauliSpace,
        gap: float,
        workers: Workers,
        deadline: Deadline,
        checkpoints: Path | None,
    ) -> None:
        self.space, self.gap, self.workers, self.deadline = space, gap, workers, deadline
        self.pricer = Pricer(space, self.both_signs, workers, deadline)
        folder = checkpoints if space.n >= _CHECKPOINT_QUBITS else None
        self.checkpoint = Checkpoint(folder, "keys", space.rho, self.both_signs)
        self.rounds, self.stalled, self._is_finished = 0, False, False
        self.unit = max(space.rows, _SMALLEST_UNIT)
        self.climbs = space.n >= _CLIMBING_QUBITS[space.symmetric]
        # A small master can afford digits beyond the gap.
        self.tight = max(gap / (10 if space.rows > TILE else 100), _TIGHTEST)
        self.tell: Callable[[str], None] = lambda words: None

        self.dual = self.best_dual = self.identity = np.eye(1, space.rows)[0]
        self.lower, self.upper = 1.0, np.inf
        self.computational = signed(keys_of(space.n, range(len(space.rho))), 1)
        self.hold(self.computational)
        self.offer_weights(space.rho.diagonal().real.copy())

    @abstractmethod
    def cost(self, columns: Columns, weights: np.ndarray) -> float:
        """The upper bound that these weights prove."""

    @abstractmethod
    def start(self, saved: np.ndarray | None) -> None:
        """Choose the first states and dual, given the keys of a checkpoint if there is one."""

    @abstractmethod
    def solve_master(self) -> None:
        """Improve `weights` and `dual`."""

    @abstractmethod
    def go_on(self, fresh: np.ndarray, violation: float) -> None:
        """Prepare the next round, given new states and by how much the best beats those in hand."""

    @property
    def certified(self) -> bool:
        return self._is_finished or bounds_meet(
            self.lower, self.upper, _SHARE_OF_THE_GAP * self.gap
        )

    @property
    def slack(self) -> float:
        """What the upper bound may rise by for the sake of fewer terms, which is tried twice."""
        spare = (0.98 * self.gap * self.upper - (self.upper - self.lower)) / 2
        return min(self.most_slack, spare) if spare >= 0 else self.most_slack

    @property
    def most_slack(self) -> float:
        return self.upper * min(self.gap, 1e-6) / 10

    def round(self) -> None:
        if not self.rounds:
            self.start(saved_states(self.checkpoint))
        self.rounds += 1
        self._advance()
        if self.certified:
            self._is_finished = True
            self.finish()

    def _advance(self) -> None:
        if self.certified or self.deadline.expired:
            return
        with suppress(OutOfTime):
            self.solve_master()
        if self.certified or self.stalled or self.deadline.expired:
            return
        inside = max(float(self.columns.values(self.dual).max()), 1.0)
        found = self.price(inside)
        if self.certified or self.deadline.expired:
            return
        fresh = self.space.newcomers(found.states, self.states)
        values = found.values[fresh]
        highest = float(values.max(initial=inside))
        # A climb meets many poor states, which would crowd out those that earlier rounds needed.
        fresh = fresh[: min((values > _PRICING_FLOOR).sum() + self.unit // 2, _LISTED * self.unit)]
        self.go_on(found.states[fresh], highest - inside)
        self.checkpoint.save(self.states[: 256 << self.space.n, :2])
        self.stalled |= self.rounds >= _MOST_ROUNDS

    def offer_weights(self, weights: np.ndarray) -> None:
        """Take weights for the states in hand."""
        self.weights = weights
        self.offer_terms(self.states, self.columns, weights)

    def offer_terms(
        self, states: np.ndarray, columns: Columns, weights: np.ndarray, slack: float = 0.0
    ) -> bool:
        """Take these terms, and say so, if they cost less than the best yet with this slack."""
        cost = self.cost(columns, weights)
        if taken := cost < self.upper + slack:
            used = weights != 0
            self.upper, self.best_states, self.best_weights = cost, states[used], weights[used]
        return taken

    def offer_dual(self, dual: np.ndarray, largest: float | None) -> None:
        """Take a dual with a proven bound on its values, or else with one that needs no search."""
        if largest is None:
            largest = abs(dual[0]) + spread_of(self.space.weights(dual))
        if largest > 0 and (value := float(dual @ self.space.target) / largest) > self.lower:
            self.lower, self.best_dual = value, dual / largest

    def hold(self, states: np.ndarray) -> None:
        self.states, self.columns = states, self.space.columns(states)
        self.weights = np.zeros(len(states))

    def favourites(self, dual: np.ndarray) -> Candidates:
        """The states that a first guess at the dual values most."""
        if self.climbs:
            width = min(self.unit, _LARGEST_CLIMBING_UNIT // 2)
            found = self.pricer.climb(dual, self.computational, width, 2 * self.space.n)
        else:
            found = self.exact_pass(dual, 0.0, _LISTED * self.unit)
        self.offer_dual(dual, found.largest)
        distinct = self.space.newcomers(found.states, found.states[:0])
        distinct = distinct[: _LISTED * self.unit]
        return Candidates(found.states[distinct], found.values[distinct])

    def in_use(self) -> np.ndarray:
        """Which states an interior point is bringing into its solution."""
        return self.weights * self.space.rows > 1 - self.columns.values(self.dual)

    def exchange(self, fresh: np.ndarray, needed: np.ndarray, units: float) -> None:
        """Take in new states, and keep of all the `needed` old ones and the best valued."""
        states = np.concatenate([self.states, fresh])
        columns = self.columns.joined(self.space.columns(fresh))
        weights = np.append(self.weights, np.zeros(len(fresh)))
        merit = columns.values(self.dual)
        merit[: len(needed)][needed] = np.inf
        tied = min((merit > _NEARLY_TIED).sum(), _MOST_TIED * self.unit)
        room = max(int(units * self.unit), needed.sum() + 2 * self.unit, tied + self.unit)
        kept = np.argsort(-merit, kind="stable")[:room]
        self.states, self.columns, self.weights = states[kept], columns.taken(kept), weights[kept]

    @abstractmethod
    def wants_proof(self, violation: float) -> bool:
        """Whether a dear full search is due, when climbing found no more than this."""

    def finish(self) -> None:  # noqa: B027
        """Improve the terms of a run that is certified."""

    def listing(self) -> tuple[float, int]:
        """The least value at which a state is of interest, and how many a pass should list."""
        # The list must reach past the states in hand, of which very many may be tied near 1.
        tied = int((self.columns.values(self.dual) > _NEARLY_TIED).sum())
        return _PRICING_FLOOR, max(_LISTED * self.unit, tied + 2 * self.unit)

    def exact_pass(self, dual: np.ndarray, floor: float, limit: int) -> Candidates:
        return self.pricer.exact(dual, floor, limit, self.tell)

    def price(self, inside: float) -> Candidates:
        """The states that the dual values most, when `inside` is the most for those in hand."""
        if self.climbs:
            # If the heaviest states are too many to start from, they take turns.
            turns = -(-self.unit // _LARGEST_CLIMBING_UNIT)
            starts = self.states[np.argsort(-self.weights)[self.rounds % turns : self.unit : turns]]
            for width, steps in (_QUICK_CLIMB, _THOROUGH_CLIMB):
                beam = int(width * self.unit / turns)
                found = self.pricer.climb(self.dual, starts, beam, steps)
                if not self.wants_proof(float(found.values.max(initial=0)) - inside):
                    self.offer_dual(self.dual, None)
                    return found
        floor, limit = self.listing()
        if self.space.symmetric:
            # These passes list whole orbits, and a floor near 1 spares them the many ties below.
            floor, limit = inside + self.tight if self.climbs else floor, max(limit, 4096)
        found = self.exact_pass(self.dual, floor, limit)
        self.offer_dual(self.dual, found.largest)
        return found


def signed(keys: np.ndarray, sign: int) -> np.ndarray:
    return np.column_stack([keys, np.full(len(keys), sign)])
