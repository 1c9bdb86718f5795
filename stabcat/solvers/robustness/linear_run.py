"""A run for a linear master: first-order rounds find the states, an interior point the digits."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ...runtime.memory import available_memory
from .cholesky import TILE, OutOfTime
from .columns import Columns
from .first_order import FirstOrder
from .generation import Generation, signed
from .interior_point import InteriorPoint, minor_weight
from .newton import NormalEquations

# Below the first, factorisations cost nothing; past the second, minutes and many gigabytes.
_FIRST_ORDER_ROWS, _MOST_FACTORED_ROWS = 200, 1 << 14
_FIRST_STEPS, _MOST_STEPS = 50, 4000
# The first-order steps that are always worth taking, and what a factorisation costs for each row.
_ENOUGH_STEPS, _STEPS_A_ROW = 600, 0.3
# The fewest factorisations in which the interior point ends a run.
_FACTORISATIONS = 6
# The states that first-order steps keep, in units of the rows. They pay for each.
_KEPT = 3
# How far a first-order round may move the value of a typical state.
_REACH = 0.08
# A violation that allows longer rounds.
_CALM = 0.01
# Calm rounds leave out the states whose slack exceeds this many of the last change in any value.
_MARGIN, _LEAST_MARGIN = 2.0, 0.002
# An interior point takes in the states within this share of its dual's last move of the value 1.
_LOOK_AHEAD = 0.3
# Steps without progress after which it starts again, and such starts after which it gives up.
_IDLE_STEPS, _RESTARTS = 8, 2
_SYMMETRIC_STEPS = 2


class LinearRun(Generation):
    _least_gap: float
    _last_gap: float
    both_signs = True
    solver = "stabcat PDHG and interior point"

    def cost(self, columns: Columns, weights: np.ndarray) -> float:
        return self.space.cost(columns, weights)

    def start(self, saved: np.ndarray | None) -> None:
        space = self.space
        self.first_order: FirstOrder | None = None
        self.iterate: InteriorPoint | None = None
        self._equations = NormalEquations(self.workers.local.slots, self.deadline)
        self._left = self._left_at_restart = self._margin = np.inf
        self._restarts, self._idle = 0, 0.0
        self.steps, self._resumed = _FIRST_STEPS, saved is not None
        guess = np.append(0.0, (space.target / space.sizes)[1:])
        self.offer_dual(np.sign(guess), None)
        if saved is not None:
            states = np.concatenate([signed(saved, 1), signed(saved, -1)])
            self.hold(states[space.newcomers(states, states[:0])])
            self.dual, self.steps = np.zeros(space.rows), 8 * _FIRST_STEPS
        elif len((found := self.favourites(guess)).states):
            self.hold(found.states)
            # At the optimum, about as many states as there are rows have the value 1.
            self.dual = guess / found.values[min(space.rows, len(found.values) // 3)]
            if self.dual @ space.target < 1:
                self.dual = (self.identity + self.dual) / 2
        self.scale = max(1.0, self.lower, float(self.dual @ space.target))
        if saved is None:
            self.improve_start()
        if space.rows >= _FIRST_ORDER_ROWS and not space.symmetric:
            balance = 0.6 * len(space.rho) / self.scale
            self.first_order = FirstOrder(space.target, self.dual, balance)
        else:
            self._start_interior_point(1.0)

    def improve_start(self) -> None:
        """Change `weights`, `dual` and `scale`, which is about how much weight is yet to place."""

    def solve_master(self) -> None:
        if (first_order := self.first_order) is None:
            # A symmetric master is so small that a step costs far less than a pricing.
            for _ in range(_SYMMETRIC_STEPS if self.space.symmetric else 1):
                self._step()
                if self.stalled or self._last_gap < self.tight:
                    break
            return
        # A checkpoint's states pin down the dual that chose them, which is far from any guess.
        trusted = self._resumed and self.rounds == 1
        radius = np.inf if trusted else _REACH * len(self.space.rho) ** 0.5
        # Once the dual moves little, the steps need only the states whose value is close to 1.
        values, weights = self.columns.values(self.dual), np.zeros(len(self.states))
        floor = min(1 - self._margin, np.quantile(values, 0.8))
        near = np.flatnonzero((self.weights > 0) | (values >= floor))
        given = (self.columns.taken(near), self.weights[near], self.steps, radius, self.deadline)
        weights[near] = first_order.run(*given)
        self.offer_weights(weights)
        self.dual = first_order.dual
        change = float(np.abs(self.columns.values(self.dual) - values).max())
        self._margin = max(_MARGIN * change, _LEAST_MARGIN) if change < _CALM else np.inf

    def go_on(self, fresh: np.ndarray, violation: float) -> None:
        if self.first_order is not None:
            self._go_on_by_first_order(self.first_order, fresh, violation)
            return
        assert self.iterate is not None
        # New states disturb the rows, and so hold up the gap. Where ties never run out, as for a
        # hypergraph state, those that beat no state in hand must wait for a step that gains.
        fresh = fresh[: 0 if self._idle and violation <= self.tight else self.unit]
        # No state leaves: among very many ties, those that left would only come back.
        self.states = np.concatenate([self.states, fresh])
        self.columns = self.columns.joined(self.space.columns(fresh))
        self.iterate.admit(self.columns)
        self.weights = self.iterate.weights
        if self._idle >= _IDLE_STEPS:
            self._restart()

    def listing(self) -> tuple[float, int]:
        if self.iterate is None or self.space.symmetric:
            return super().listing()
        near = self.iterate.slack_at(_KEPT * self.unit)
        floor = max(1 - max(near, _LOOK_AHEAD * self.iterate.moved), 0.3)
        return floor, int((self.columns.values(self.dual) > floor).sum()) + self.unit

    def wants_proof(self, violation: float) -> bool:
        highest = self.columns.values(self.dual).max() + max(violation, 0)
        promised = abs(1 - self.dual @ self.space.target / highest / self.upper)
        if self.first_order is None:
            return bool(promised < self.gap / 2 or self._idle >= _IDLE_STEPS)
        return bool(promised < max(self.gap / 2, (1 - self.lower / self.upper) / 100))

    def finish(self) -> None:
        """Drop the states that the interior point was leaving out."""
        if (iterate := self.iterate) is None or not iterate.trials:
            return
        rows = self.space.rows
        with suppress(OutOfTime), np.errstate(all="ignore"):
            # A small master can afford digits beyond the gap, which tell those from the others.
            cheap = rows <= TILE // 2 or (rows <= TILE and rows < iterate.favoured < 1.2 * rows)
            while cheap and iterate.gap > self.tight and self._idle < 2:
                self._step()
            if cheap and not (self.climbs or self.stalled):
                self.price(float(self.columns.values(self.dual).max()))
            for weights in iterate.pruned(self._equations):
                if self.offer_terms(self.states, self.columns, weights, self.slack):
                    break

    def _step(self) -> None:
        iterate = self.iterate
        assert iterate is not None
        with np.errstate(all="ignore"):
            iterate.step(self._equations)
            gap = iterate.gap
        if not np.isfinite(gap):
            self.stalled, self._idle = True, _IDLE_STEPS
            return
        # A step that only recovers from new states counts for less.
        is_recovering = gap < 0.7 * self._last_gap
        self._idle = (
            0 if gap < 0.9 * self._least_gap else self._idle + (0.25 if is_recovering else 1)
        )
        self._last_gap = gap
        self._least_gap, self.dual = min(gap, self._least_gap), iterate.dual
        self.offer_weights(iterate.weights)
        for weights in iterate.trials:
            self.offer_terms(self.states, self.columns, weights)
        self.tell(f"best of the states so far, to {gap:.0e}")

    def _start_interior_point(self, error: float) -> None:
        space, self.first_order = self.space, None
        start = (self.weights, self.dual, self.scale, float(np.clip(error, 1e-9, 1)))
        self.iterate = InteriorPoint(self.columns, space.target, space.sizes, *start)
        self._least_gap, self._last_gap, self._idle = np.inf, np.inf, 0.0

    def _restart(self) -> None:
        """From nearer the centre, since the steps have jammed or rounding allows no more."""
        left = self.upper - self.lower
        self._restarts = self._restarts + 1 if left > self._left_at_restart / 2 else 0
        self.stalled |= self._restarts >= _RESTARTS or left < 1e-11
        self._left_at_restart = left
        self._start_interior_point(min(left / self.scale, 1e-2))

    def _go_on_by_first_order(
        self, first_order: FirstOrder, fresh: np.ndarray, violation: float
    ) -> None:
        space = self.space
        if first_order.free is self.identity:
            residual = space.target - self.columns.combination(self.weights)
            shortfall = len(space.rho) ** 0.5 * float(np.linalg.norm(residual[1:]))
        else:
            shortfall = abs(self.cost(self.columns, self.weights) - self.dual @ space.target)
        # Near a stabiliser state, all that counts is far smaller than the robustness itself.
        self.scale = max(self.weights.sum() - self.weights.max(), shortfall, 1e-12)
        shortfall = max(shortfall / self.scale, 1e-14)
        # What a climb finds may have been there all along, and is no sign of too long a step.
        highest = self.columns.values(self.dual).max() + (0 if self.climbs else violation)
        excess = max(float(highest) - 1, 1e-14)
        self.exchange(fresh, self.weights > 0, _KEPT)
        # Longer dual steps mend the primal side sooner, at the expense of the dual side.
        most = 0.8 if first_order.strayed else 3
        first_order.balance *= float(np.clip((shortfall / excess / 4) ** 0.5, 0.7, most))
        if violation < _CALM and not first_order.strayed:
            self.steps = min(2 * self.steps, _MOST_STEPS)
        before, self._left = self._left, shortfall + excess
        if self._factors_are_quicker(first_order.steps, before):
            self.scale = max(minor_weight(self.weights, space.rows), self.scale * shortfall)
            self._start_interior_point(self._left / 7)

    def _factors_are_quicker(self, steps: int, left_before: float) -> bool:
        rows = self.space.rows
        if rows > _MOST_FACTORED_ROWS or 6 * rows**2 > available_memory():
            return False
        if steps < max(min(rows, _ENOUGH_STEPS), _STEPS_A_ROW * rows):
            return False
        budget = _FACTORISATIONS * _STEPS_A_ROW * rows
        # On well conditioned problems the steps converge linearly, and need no help.
        if self._left < left_before / 6 and self.steps < budget / 3:
            return False
        # At best, the gap otherwise falls with the square of the steps.
        needed = steps * ((1 - self.lower / self.upper) / self.gap) ** 0.5
        return bool(needed > budget)
