"""The master by a primal-dual interior-point method, to which states may be added after any step.

It has Mehrotra's corrector and Gondzio's centrality correctors, which spare factorisations. A
proximal term, which fades with the gap, keeps the dual from running off where the states in hand
do not constrain it. So those need not span.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .columns import Columns
from .newton import NormalEquations

_CORRECTORS = 5
_TO_THE_BOUNDARY, _LAST_STEPS_TO_THE_BOUNDARY = 0.92, 0.98
# The least and the most of the gap that a step aims to leave.
_CENTRING = (0.005, 0.2)
# The weights of the proximal terms on the dual and on the weights, in units of the gap.
_DUAL_PROXIMAL, _PRIMAL_PROXIMAL = 3.0, 0.003
# The products at the start add up to at least this share of the error.
_DEPTH = 0.6
# A proximal term under this share of the diagonal would be lost to rounding in the factor.
_ROUNDING, _LARGEST_RATIO = 1e-14, 1e6
# The products do not fall below this share of what the residual costs.
_HOLD = 0.003
# The dual's longest move. The states in hand know nothing of further off.
_RADIUS = 0.3
# A new state's least slack, in units of the dual's last move.
_NEW_SLACK = 0.2
# The share of the gap that goes to the new states whose values are over 1.
_VIOLATORS = 0.05


class _Direction(NamedTuple):
    x: np.ndarray
    slack: np.ndarray
    dual: np.ndarray

    def plus(self, share: float, other: _Direction) -> _Direction:
        return _Direction(*(mine + share * its for mine, its in zip(self, other, strict=True)))


def room(point: np.ndarray, direction: np.ndarray) -> float:
    """The longest step, up to 1, that keeps a positive vector so."""
    return 1 / max(1.0, float((-direction / point).max()))


def minor_weight(weights: np.ndarray, rows: int) -> float:
    """The sum of the weights, but for the few that dwarf the others near a stabiliser state."""
    large = np.sort(weights)[-min(len(weights), 1 + rows // 20)]
    return float(np.minimum(weights, large).sum())


class InteriorPoint:
    """An iterate, started warm from weights of about `scale` in all and a dual.

    `error` is about how far the states' values are from those at the optimum. After a step, `moved`
    is how far the dual went, and `trials` are the weights that whole steps would have given.
    """

    def __init__(
        self,
        columns: Columns,
        target: np.ndarray,
        sizes: np.ndarray,
        weights: np.ndarray,
        dual: np.ndarray,
        scale: float,
        error: float,
    ) -> None:
        self._columns, self._target, self._sizes, self.dual = columns, target, sizes, dual
        self._root, self.moved = float(sizes.sum()) ** 0.25, 0.0
        self.trials: list[np.ndarray] = []
        # Move each pair of a weight and a slack, in these units, to where their product is `depth`.
        self._weight_unit = weight_unit = scale / len(target)
        slack_unit, depth = error**0.5, min(1.0, max(10 * error, _DEPTH * error**0.5))
        lead = weights / weight_unit - (1 - columns.values(dual)) / slack_unit
        larger = (np.abs(lead) + np.sqrt(lead**2 + 4 * depth)) / 2
        self.weights = weight_unit * np.where(lead > 0, larger, depth / larger)
        self._slack = slack_unit * np.where(lead > 0, depth / larger, larger)

    @property
    def gap(self) -> float:
        """How far the iterate is from optimal, for the states in hand."""
        x, miss = self.weights, self._target - self._columns.combination(self.weights)
        excess = max(0.0, self._columns.values(self.dual).max() - 1)
        return float((x @ self._slack + self._charge(miss)) / max(x.sum(), 1.0) + excess)

    @property
    def favoured(self) -> int:
        """How many states seem to belong to the solution."""
        return int((self.weights / self._weight_unit > self._slack / 100).sum())

    def _charge(self, residual: np.ndarray) -> float:
        """About what a residual adds to the upper bound."""
        return self._root * float(np.sqrt(residual**2 @ (1 / self._sizes)))

    def slack_at(self, rank: int) -> float:
        """The slack that so many states stay under."""
        rank = min(rank, len(self._slack) - 1)
        return float(np.partition(self._slack, rank)[rank])

    def admit(self, columns: Columns) -> None:
        """Go on with these columns, which are the present ones and then some more.

        A new one starts on the central path, with a slack that lets the next step be long.
        """
        values = columns.values(self.dual)[len(self.weights) :]
        least = max(self.slack_at(len(self._target)), _NEW_SLACK * self.moved)
        slack, product = np.maximum(np.abs(1 - values), least), (self.weights * self._slack).mean()
        # One that is over 1 must weigh more, or several steps would pass before they felt it.
        boost = max(1.0, _VIOLATORS * len(self.weights) / max((values > 1).sum(), 1))
        self.weights = np.append(self.weights, np.where(values > 1, boost, 1) * product / slack)
        self._columns, self._slack = columns, np.append(self._slack, slack)

    def pruned(self, equations: NormalEquations) -> Iterator[np.ndarray]:
        """Weights on the states that the last step favoured, and then on a few more.

        That step's factor serves to put right what the others leave.
        """
        rows, order = len(self._target), np.argsort(-self._ratios)
        favoured = self.favoured
        for count in np.unique(
            [*np.minimum(favoured, (rows, rows * 401 // 400)), favoured + rows // 100]
        ):
            kept = np.isin(np.arange(len(order)), order[:count])
            equations.keep_only(kept * self._ratios)
            miss = self._target - self._columns.combination(kept * self.weights)
            move, _ = equations.iterate(miss, 1e-4 * float(np.linalg.norm(miss)))
            yield kept * (self.weights + self._ratios * self._columns.values(move))

    def step(self, equations: NormalEquations) -> None:
        columns, x, slack = self._columns, self.weights, self._slack
        products = x * slack
        gap = products.sum()
        primal_miss = self._target - columns.combination(x)
        dual_miss = 1 - columns.values(self.dual) - slack
        # Near a stabiliser state, one ratio would otherwise swamp the others in the factor.
        self._ratios = ratios = x / (slack + _PRIMAL_PROXIMAL * gap + x / _LARGEST_RATIO)
        proximal = _DUAL_PROXIMAL * gap / self._root * self._sizes
        equations.factor(columns, ratios, proximal + _ROUNDING * columns.gram_diagonal(ratios))
        harmless = 0.02 * max(np.linalg.norm(primal_miss), gap / self._root)

        def direction(change: np.ndarray, mends: bool, tolerance: float) -> _Direction:
            """One that changes the products so, and that mends both misses if asked."""
            free = ratios * (change / x - mends * dual_miss)
            move = equations.solve(mends * primal_miss - columns.combination(free), tolerance)
            shift = free + ratios * columns.values(move)
            return _Direction(shift, (change - slack * shift) / x, move)

        def lengths(way: _Direction) -> tuple[float, float]:
            return room(x, way.x), room(slack, way.slack)

        way = affine = direction(-products, True, 10 * harmless)
        primal, dual = lengths(way)
        left = (x + primal * way.x) @ (slack + dual * way.slack) / gap
        centre = products.mean() * np.clip(left**2, *_CENTRING)
        centre = max(centre, min(gap, _HOLD * self._charge(primal_miss)) / len(x))
        second_order = way.x * way.slack * min(1, 2 * (primal * dual) ** 0.5)
        way = direction(centre - products - second_order, True, harmless)
        primal, dual = lengths(way)
        for _ in range(_CORRECTORS):
            if min(primal, dual) > 0.9:
                break
            further = min(1, 1.3 * primal + 0.15), min(1, 1.3 * dual + 0.15)
            reached = (x + further[0] * way.x) * (slack + further[1] * way.slack)
            change = np.maximum(reached.clip(centre / 5, 5 * centre) - reached, -5 * centre)
            corrector = direction(change, False, harmless)
            trials = (way.plus(share, corrector) for share in (1, 0.6, 0.3))
            best = max(trials, key=lambda trial: np.prod(lengths(trial)))
            if np.prod(lengths(best)) < 1.01 * primal * dual:
                break
            way, (primal, dual) = best, lengths(best)
        # New states need room, so only a step that the states in hand have settled goes far.
        caution = _LAST_STEPS_TO_THE_BOUNDARY if left < 0.3 else _TO_THE_BOUNDARY
        norm = float(np.sqrt(way.dual**2 @ self._sizes))
        primal, dual = caution * primal, min(caution * dual, _RADIUS / max(norm, 1e-300))
        self.trials = [x + affine.x, x + way.x]
        self.weights, self._slack = x + primal * way.x, slack + dual * way.slack
        self.dual = self.dual + dual * way.dual
        self.moved = dual * norm
