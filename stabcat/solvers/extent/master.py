"""The master problem: min |x|_1 over a few thousand states, with x @ rows = target.

Its dual is max Re <w|target> with every |<row|w>| <= 1. This is a primal-dual interior-point
method with Nesterov-Todd scaling and Mehrotra's corrector. General solvers treat the matrix as
sparse; here it is dense with few rows, so one Gram matrix and one Cholesky factor do each step.

The target may leave much of the witness free, and the barrier would then push it away from the
rows at hand, into states that are not. So a *proximal* term, a multiple of |w - centre|^2 that is
as small as the tolerance, is taken off the dual's objective.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...errors import SolverError
from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from .cones import Cones, boost, real_product
from .normal_equations import BREAKDOWN, Care, NormalEquations
from .rows import DenseRows, OutOfTime, Rows

_MOST_STEPS = 80
_STEPS_WITHOUT_PROGRESS = 4
_SINGLE_PRECISION_GAP = 2e-4
_MOST_REFINEMENTS = 3
# In units of the tolerance: the proximal term, and the share of the cold start in a guess.
_PROXIMAL, _COLD = 2.5, 3.0
_LEAST_COLD = 3e-3
# After a change of rows: the slack of a state on its way in or out, and the gap for a violation.
_MARGINAL_SLACK, _LIFT = 0.02, 5.0


@dataclass(frozen=True, eq=False)
class MasterSolution:
    """Coefficients, a witness with the size of its overlap with each row, and their gap.

    `cost` is about what their 1-norm will be once they have made up for their residual.
    """

    coefficients: np.ndarray
    witness: np.ndarray
    overlaps: np.ndarray
    cost: float
    gap: float


def solve_master(
    rows: np.ndarray | Rows,
    target: np.ndarray,
    tolerance: float,
    workers: Workers | None = None,
    deadline: Deadline | None = None,
    centre: np.ndarray | None = None,
    guess: np.ndarray | None = None,
) -> MasterSolution:
    """One solve, as `Master.solve` has it.

    With complex rows and a real target, only the real part of the sum must match, and the witness
    is real. A `guess` at the coefficients, which needs a centre, spares the first steps.
    """
    if isinstance(rows, np.ndarray):
        rows = DenseRows(rows, real_part=not np.iscomplexobj(target))
    master = Master(rows, target, workers, deadline)
    if guess is not None and centre is not None:
        master.start_near(guess, centre, min(max(_COLD * tolerance, _LEAST_COLD), 1))
    return master.solve(tolerance, centre)


class Master:
    """A point near the central path, which later solves go on from, also with other rows.

    The rows must span the space. The dual cones are (1 + `_allowance`, -<row|w>): the allowance
    admits rows that the witness overlaps by more than 1, and shrinks with each step.
    """

    def __init__(
        self,
        rows: Rows,
        target: np.ndarray,
        workers: Workers | None = None,
        deadline: Deadline | None = None,
    ) -> None:
        self.rows, self._target = rows, target
        self._deadline = deadline
        self._equations = NormalEquations(target, workers, deadline)
        self._primal = Cones(np.full(rows.count, 4 / rows.count), np.zeros(rows.count, rows.dtype))
        self._witness, self._allowance = np.zeros_like(target), np.zeros(rows.count)
        self._products = 4 / rows.count

    @property
    def is_out_of_time(self) -> bool:
        return self._deadline is not None and self._deadline.expired

    def start_near(self, guess: np.ndarray, witness: np.ndarray, cold: float) -> None:
        """Mix coefficients and a witness with that share of the cold start."""
        self._primal = Cones(np.abs(guess) + cold * self._primal.t, guess)
        self._witness = witness * (1 - cold) / max(np.abs(self.rows.overlaps(witness)).max(), 1)

    def change_rows(self, rows: Rows, places: np.ndarray) -> None:
        """Go on with other rows. `places` has each one's place among the old ones, or -1."""
        overlaps, old = rows.overlaps(self._witness), places >= 0
        sizes, primal = np.abs(overlaps), Cones(*(old * part[places] for part in self._primal))
        slack = np.where(old, (1 + self._allowance)[places] - sizes, np.abs(1 - sizes))
        # The gap must reopen by about what the violated states will gain with their coefficients.
        violations, dimension = np.maximum(sizes[~old] - 1, 0), self._target.nbytes // 8
        typical = np.quantile(np.abs(self._primal.v), max(1 - 0.7 * dimension / self.rows.count, 0))
        product = max(self._products, _LIFT * typical * np.sqrt((violations**2).sum() / dimension))
        larger, smaller = primal.t + np.abs(primal.v), primal.t - np.abs(primal.v)
        exchange = product / _MARGINAL_SLACK**2
        # Raise the coefficient by d and the slack by d / exchange until their product is enough.
        short, total = np.maximum(product - larger * slack, 0), larger + exchange * slack
        raised = 2 * exchange * short / (total + np.sqrt(total**2 + 4 * exchange * short))
        widened = np.maximum(product / (1 + sizes) - smaller, 0)
        self._allowance = np.maximum(slack + raised / exchange + sizes - 1, 0)
        step = Cones(raised + widened, (raised - widened) * np.sign(overlaps))
        self._primal, self.rows = primal.moved(0.5, step), rows

    def solve(
        self, tolerance: float, centre: np.ndarray | None = None, excess: float = 0.0
    ) -> MasterSolution:
        """The best iterate on the way to a relative gap of `tolerance`.

        Its overlaps may pass 1 by `excess` at no cost. Rounding or the deadline may end it sooner.
        """
        rows, target, equations = self.rows, self._target, self._equations
        proximal = 0.0 if centre is None else _PROXIMAL * tolerance
        centre = np.zeros_like(target) if centre is None else centre
        primal, witness, allowance = self._primal, self._witness, self._allowance
        best, idle = None, 0
        for step in range(_MOST_STEPS):
            slack = Cones(1 + allowance, -rows.overlaps(witness))
            if step and not (primal.determinant().min() > 0 and slack.determinant().min() > 0):
                break
            pull, overlaps = proximal * (centre - witness), np.abs(slack.v)
            residual = target + pull - rows.total(primal.v)
            size, price = float(np.abs(primal.v).sum()), max(float(np.linalg.norm(witness)), 1.0)
            value = size + price * np.linalg.norm(residual) - np.vdot(witness, pull).real
            gap = abs(float(1 - np.vdot(witness, target).real / value))
            gap += 2 * float(np.abs(primal.v) @ np.maximum(overlaps - 1, 0)) / abs(value)
            gap = max(gap, overlaps.max() - 1 - excess)
            if best is None or gap < best.gap:
                cost = size + price * float(np.linalg.norm(residual - pull))
                best, idle = MasterSolution(primal.v, witness, overlaps, cost, gap), 0
                self._primal, self._witness, self._allowance = primal, witness, allowance
                self._products = float(primal.dot(slack).mean())
            idle += best.gap < 1e-6
            if gap <= tolerance or idle > _STEPS_WITHOUT_PROGRESS or self.is_out_of_time:
                break
            if gap <= _SINGLE_PRECISION_GAP and equations.care is Care.ROUGH:
                equations.care = Care.USUAL
            try:
                with np.errstate(all="ignore"):  # rounding may break the last step
                    primal, move, length = self._step(primal, slack, residual, proximal, tolerance)
            except OutOfTime:
                break
            witness, allowance = witness + length * move, (1 - length) * allowance
        if best is None or not np.isfinite(best.gap):
            raise SolverError(BREAKDOWN)
        return best

    def _step(
        self, primal: Cones, slack: Cones, residual: np.ndarray, proximal: float, tolerance: float
    ) -> tuple[Cones, np.ndarray, float]:
        """The next primal point, the witness's direction, and how far along it to go."""
        primal_root, slack_root = np.sqrt(primal.determinant()), np.sqrt(slack.determinant())
        products, rows, allowance = primal.dot(slack), self.rows, slack.t - 1
        length = np.sqrt(2 + 2 * products / (primal_root * slack_root))
        point = Cones(
            (primal.t / primal_root + slack.t / slack_root) / length,
            (primal.v / primal_root - slack.v / slack_root) / length,
        )
        stretch = np.sqrt(squared := primal_root / slack_root)
        solve = self._equations.factor(rows, point.v, stretch, proximal)

        def direction(free: Cones, wanted: np.ndarray) -> tuple[Cones, np.ndarray, np.ndarray]:
            """The Newton direction whose primal part would be `free` if the witness stood still."""
            move = solve(wanted - rows.total(free.v))
            change = rows.overlaps(move)
            along = 2 * real_product(point.v, change)
            response = Cones(along * point.t, change + along * point.v)
            return free.moved(squared, response), change, move

        tightening = Cones(2 * point.t**2 - 1, 2 * point.t * point.v)
        backward = Cones(-primal.t, -primal.v).moved(squared * allowance, tightening)
        forward, change, _ = direction(backward, residual)
        dual = Cones(-allowance, -change)
        predicted = primal.moved(min(1, primal.room(forward)), forward).dot(
            slack.moved(min(1, slack.room(dual)), dual)
        )
        centre = products.mean() * max(predicted.mean() / products.mean(), 0.03) ** 2
        # A point far beyond the tolerance would be a poor start for other rows.
        centre = max(centre, 0.5 * tolerance * np.abs(primal.v).mean())
        second_order = boost(Cones(point.t, -point.v), forward).times(boost(point, dual))
        wanted = Cones(centre - second_order.t, -second_order.v).over(boost(point, slack, stretch))
        forward, change, move = direction(
            backward.moved(1, boost(point, wanted, stretch)), residual
        )
        # With coefficients of very different sizes, as near a stabiliser state, rounding makes the
        # step miss the target by more than the gap. Solve again for the miss, or take more care.
        harmless = max(min(3 * tolerance, 1e-9), products.sum() / 30)
        for _ in range(_MOST_REFINEMENTS):
            if np.linalg.norm(residual - proximal * move - rows.total(forward.v)) < harmless:
                break
            forward, more_change, more = direction(forward, residual - proximal * move)
            change, move = change + more_change, move + more
        else:
            if self._equations.take_more_care():
                return self._step(primal, slack, residual, proximal, tolerance)
        primal_step = min(1, 0.97 * primal.room(forward))
        dual_step = min(1, 0.97 * slack.room(Cones(-allowance, -change)))
        return primal.moved(primal_step, forward), move, dual_step
