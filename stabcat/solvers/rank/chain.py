"""One short, seeded attempt at a shorter decomposition: the task that workers run.

Effort is counted in *work*, a model of the time taken, and never read from a clock, so that a
chain gives the same answer however fast it runs.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...proofs.fewest_terms import EXACT
from ...reduction.factors import factor, factor_masks
from ...reduction.frame import Frame
from ...stabiliser.counting import qubits_of
from ...stabiliser.decomposition import Decomposition
from .annealing import anneal, reheating_schedule, sweep_work
from .cuts import halves, promising_cuts
from .factor_spans import GROUP_SIZES, grouped, richest_span
from .pooled_starts import (
    MOST_AMPLITUDES_UNPOOLED,
    Attempt,
    has_blocks,
    product_terms,
    symmetric_terms,
)
from .products import product
from .terms import Terms, basis_rows
from .triple_walk import walk

_KINDS_OF_CUT = 32
_MOST_TERMS_GROWN = 24
_FEWEST_SWEEPS = 10
_SPANS_TRIED, _SPAN_WORK = 6, 5e5


class Plan(NamedTuple):
    """What one chain is to do.

    It opens with `move`: one of the `openings`, or else it takes up `start`. It hopes for `goal`
    terms, and stops at `enough`. It works in the target's frame, or on the target `as_given`.
    """

    move: str
    start: Decomposition | None
    goal: int
    enough: int
    work: float
    seed: tuple[int, int]
    triple_moves: bool
    as_given: bool = False


def run_chain(vector: np.ndarray, plan: Plan, stop: np.ndarray) -> Decomposition | None:
    """The shortest exact decomposition that the chain meets, if it meets one."""
    # Arrays that came over a network are read-only, which would compile the kernels again.
    vector, stop = np.array(vector), np.require(stop, requirements="W")
    chain = Chain(np.random.default_rng(plan.seed), stop, triple_moves=plan.triple_moves)
    if plan.start is not None:
        terms: Terms | None = Terms.from_decomposition(plan.start)
    else:
        terms = chain.open_with(plan.move, vector, range(plan.goal, plan.enough - 1, -1), plan.work)
    if terms is None:
        return None
    # A first decomposition far from the goal is not worth as much polishing.
    share = min(1.0, (plan.goal + 1) / terms.size) ** 2
    return chain.shorten(vector, terms, plan.enough, share * plan.work).decomposition()


class Chain:
    """The moves of the search, on unit vectors. Each takes about the work that it is given.

    `shorten` accepts any decomposition that is closer than `error`.
    """

    def __init__(
        self,
        random: np.random.Generator,
        stop: np.ndarray,
        *,
        triple_moves: bool = True,
        error: float = EXACT,
    ) -> None:
        self._random, self._stop = random, stop
        self._triple_moves, self._error = triple_moves, error

    def open_with(self, move: str, vector: np.ndarray, counts: range, work: float) -> Terms | None:
        """A first decomposition. The moves that can aim at a number of terms try those in turn."""
        if move == "blocks":
            return symmetric_terms(vector, Attempt(counts, work, self._random, self._stop))
        if move == "spans":
            return self._span_factors(vector, counts, work)
        if move == "product":
            return self._multiply(vector, work)
        if move == "cut":
            return self._cut(vector, work)
        return self._grow(vector, counts.start, work)

    def shorten(self, vector: np.ndarray, terms: Terms, enough: int, work: float) -> Terms:
        """Walk by triples; then drop a term and anneal the rest to fit, for as long as they do."""
        if self._triple_moves and terms.size > enough:
            steps = min(work / 4 / (150 + 6 * len(vector)), 200 * terms.size**2)
            terms = Terms(*walk(*terms, int(steps), self._random, self._stop))
        while terms.size > enough and work > _FEWEST_SWEEPS * sweep_work(len(vector), terms.size):
            fitted = Terms.fitted(vector, terms.rows)
            if fitted.size == terms.size:
                weights = np.abs(fitted.coefficients) * np.linalg.norm(fitted.rows, axis=1)
                dropped = np.argmin(weights * self._random.random(fitted.size) ** 2)
                fitted, spent = self._anneal(vector, np.delete(fitted.rows, dropped, 0), work)
                work -= spent
            if fitted.distance(vector) >= self._error:
                break
            terms = fitted
        return terms

    def _anneal(self, vector: np.ndarray, rows: np.ndarray, work: float) -> tuple[Terms, float]:
        """The best fit found with that many terms, and the work spent."""
        cost = sweep_work(len(vector), len(rows))
        schedule = reheating_schedule(len(vector) - len(rows), int(work / cost), self._random)
        rows, _, sweeps = anneal(
            vector, rows, schedule, self._triple_moves, self._error, self._random, self._stop
        )
        return Terms.fitted(vector, rows), (sweeps + _FEWEST_SWEEPS) * cost

    def _grow(self, vector: np.ndarray, goal: int, work: float) -> Terms | None:
        """Anneal one term, then two, and so on, with most of the work kept for the last count."""
        last = goal
        if goal > _MOST_TERMS_GROWN or self._random.random() < 0.5:
            last = round(min(goal, _MOST_TERMS_GROWN) ** np.sqrt(self._random.random()))
        terms = Terms.computational(0 * vector)
        for count in range(1, last + 1):
            missing = np.abs(vector - terms.coefficients @ terms.rows).round(14)
            rows = np.concatenate([basis_rows(len(vector), missing.argmax()[None]), terms.rows])
            allowed = work if count == last else work * count / last**2 / 2
            climb = 4 * qubits_of(len(vector)) / count * sweep_work(len(vector), count)
            terms, spent = self._anneal(vector, rows, max(allowed, climb))
            work -= spent
            if terms.distance(vector) < EXACT:
                return terms
            if work <= 0 or self._stop[0]:
                break
        return None

    def _multiply(self, vector: np.ndarray, work: float) -> Terms:
        """Share the tensor factors between two groups, and decompose each."""
        masks = self._random.permutation(factor_masks(vector))
        group = int(masks[: 1 + self._random.binomial(len(masks) - 2, 0.5)].sum())
        groups = (group, len(vector) - 1 - group)
        sizes = np.array([4 ** mask.bit_count() for mask in groups])
        parts = {
            mask: self._decompose(factor(vector, mask), share * work)
            for mask, share in zip(groups, sizes / sizes.sum(), strict=True)
        }
        return product(vector, parts)

    def _span_factors(self, vector: np.ndarray, counts: range, work: float) -> Terms | None:
        """Put the factors in small groups, and search the products of what their terms span."""
        masks = self._random.permutation(factor_masks(vector)).tolist()
        groups = {}
        for mask in grouped(masks, int(self._random.choice(GROUP_SIZES))):
            part = factor(vector, mask)
            tried = (self._decompose(part, _SPAN_WORK) for _ in range(_SPANS_TRIED))
            groups[mask] = richest_span(tried)
        return product_terms(vector, groups, Attempt(counts, work, self._random, self._stop))

    def _cut(self, vector: np.ndarray, work: float) -> Terms:
        """Decompose the two halves on either side of a Pauli."""
        paulis = _cuts_of(vector.tobytes())
        pauli = paulis[int((len(paulis) + 1) ** (self._random.random() ** 1.5)) - 1]
        rows, coefficients = [], []
        for space, norm, half in halves(vector, pauli):
            terms = self._decompose(half, work / 2)
            rows.append(space.lift(terms.rows))
            coefficients.append(norm * terms.coefficients)
        return Terms.of(np.concatenate(rows), np.concatenate(coefficients))

    def _decompose(self, vector: np.ndarray, work: float) -> Terms:
        """A decomposition of a part of the target, by a move chosen at random."""
        frame = _frame_of(vector.tobytes())
        magic = frame.magic
        terms = Terms.computational(magic)
        if terms.size > 2 and not self._stop[0]:
            # Small vectors give up all they have quickly, and large ones are dear to take apart.
            work = min(work, 2e3 * len(magic) ** 3)
            moves = ["growth"]
            if qubits_of(len(magic)) > 4 and work > 200 * len(magic) ** 2:
                moves = openings(magic)
            move = moves[self._random.integers(len(moves))]
            opened = self.open_with(move, magic, range(terms.size - 1, 1, -1), work * 0.7)
            if opened is None and "product" in openings(magic):
                opened = self._multiply(magic, work * 0.3)
            if opened is not None and opened.size < terms.size:
                terms = opened
            terms = self.shorten(magic, terms, 2, work * 0.3)
        return terms.through(frame.lift)


def openings(vector: np.ndarray) -> list[str]:
    """The moves that can start a decomposition of this vector from nothing."""
    sizes = [mask.bit_count() for mask in factor_masks(vector)]
    is_large = len(vector) > MOST_AMPLITUDES_UNPOOLED
    possible = {
        "growth": True,
        "product": len(sizes) > 1,
        "cut": len(vector) > 4,
        "spans": len(sizes) > 1 and is_large and max(sizes) <= max(GROUP_SIZES),
        "blocks": is_large and has_blocks(vector),
    }
    return [move for move, is_possible in possible.items() if is_possible]


# Chains keep meeting the same parts of the target.
@lru_cache(maxsize=32)
def _frame_of(amplitudes: bytes) -> Frame:
    return Frame.of(np.frombuffer(amplitudes, np.complex128))


@lru_cache(maxsize=256)
def _cuts_of(amplitudes: bytes) -> list[int]:
    return promising_cuts(np.frombuffer(amplitudes, np.complex128), _KINDS_OF_CUT)
