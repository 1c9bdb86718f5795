"""The search for a short exact decomposition: rounds of chains, one a task.

A chain's plan depends only on the seed, its number and what earlier *rounds* found, and within a
round the lowest number wins. So a search that reaches its target gives the same answer on any
number of workers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from ...proofs.fewest_terms import EXACT, as_one_term, proven_lower_bound
from ...reduction.frame import Frame
from ...runtime.deadline import Deadline
from ...runtime.reporting import Progress, progress
from ...runtime.workers import Workers
from ...stabiliser.decomposition import Decomposition
from ..answer import Answer
from .chain import Plan, openings, run_chain
from .pooled_starts import MOST_AMPLITUDES_UNPOOLED, blocks_of, has_blocks
from .terms import Terms

# In the chains' unit of about a nanosecond. Easy states end in the first, short rounds.
_FIRST_WORK, _GROWTH, _MOST_WORK = 2e6, 1.6, 2.5e8
_SMALLEST_ROUND = 8
_SHARES_FOR_BLOCKS = 4  # of the chains, where each other move has one
_ROUND_FOR_THE_PROOF, _ROUND_FOR_THE_EXTENT = 6, 10
_MOST_TERMS_REFITTED = 256


class RankSearch:
    """The shortest decomposition of one unit vector so far, and the means to shorten it.

    The search ends at `target` terms, or at the number that was proved to be needed.
    """

    def __init__(
        self,
        vector: np.ndarray,
        target: int | None,
        seed: int,
        deadline: Deadline,
        *,
        triple_moves: bool = True,
    ) -> None:
        self._vector, self._target, self._seed = vector, target, seed
        self._deadline, self._triple_moves = deadline, triple_moves
        self._frame = Frame.of(vector)
        self._starts: list[tuple[str, Decomposition]] = []
        self._untried: list[tuple[str, Decomposition]] = []
        self._chains = 0
        single = as_one_term(vector)
        self._lower = 2 if single is None else 1
        self._best, self._found_by = Terms.computational(vector), "computational basis"
        self._history = [[deadline.elapsed, self._lower, self._best.size]]
        self._start_from(self._found_by, self._best)
        in_frame = Terms.computational(self._frame.magic)
        self._start_from("Clifford frame", in_frame.through(self._frame.lift))
        if single is not None:
            self._start_from("stabiliser state", Terms.from_decomposition(single))

    def start_from(self, name: str, decomposition: Decomposition) -> None:
        """Take up a decomposition made elsewhere. What it lacks is made up by basis states."""
        terms = Terms.from_decomposition(decomposition)
        if terms.distance(self._vector) >= EXACT:
            terms = Terms.fitted(self._vector, terms.rows)
        if terms.distance(self._vector) >= EXACT:
            rest = Terms.computational(self._vector - terms.coefficients @ terms.rows)
            terms = Terms.fitted(self._vector, np.concatenate([terms.rows, rest.rows]))
        self._start_from(name, terms)

    def run(
        self,
        workers: Workers,
        optimum: Callable[[np.ndarray], Decomposition | None] | None = None,
    ) -> Answer:
        """Search until done or out of time. `optimum` gives a vector's extent, if that is cheap."""
        with progress("Rank search") as report:
            for number in count():
                if self._best.size <= self._enough or self._deadline.expired:
                    break
                # These two cost more than an easy state's whole search, so they wait.
                if number == _ROUND_FOR_THE_PROOF:
                    self._prove()
                elif number == _ROUND_FOR_THE_EXTENT and optimum is not None:
                    self._start_from_optimum(optimum(self._frame.magic))
                else:
                    self._run_round(workers, _FIRST_WORK * _GROWTH ** min(number, 30), report)
            if number <= _ROUND_FOR_THE_PROOF:
                self._prove()
        return self._answer()

    def _start_from_optimum(self, optimum: Decomposition | None) -> None:
        if optimum is not None:
            self.start_from("extent's optimum", self._lifted(optimum).decomposition())

    def _start_from(self, name: str, terms: Terms) -> None:
        self._offer(name, terms)
        if len(self._frame.magic) > 1:
            start = (name, terms.through(self._frame.restrict).decomposition())
            self._starts.append(start)
            self._untried.append(start)

    def _offer(self, name: str, terms: Terms) -> None:
        if terms.size >= self._best.size:
            return
        if terms.size <= _MOST_TERMS_REFITTED:
            terms = Terms.fitted(self._vector, terms.rows)
        if terms.distance(self._vector) < EXACT:
            self._best, self._found_by = terms, name
            self._history.append([self._deadline.elapsed, self._lower, terms.size])

    def _lifted(self, decomposition: Decomposition) -> Terms:
        return Terms.from_decomposition(decomposition).through(self._frame.lift)

    def _prove(self) -> None:
        self._lower = proven_lower_bound(self._vector, self._best.size)

    @property
    def _enough(self) -> int:
        return max(self._lower, self._target or 0)

    @cached_property
    def _is_symmetric_as_given(self) -> bool:
        """The frame uncovers the symmetry of a product, but may hide that of another state."""
        if len(self._frame.magic) <= MOST_AMPLITUDES_UNPOOLED or not has_blocks(self._vector):
            return False
        return len(blocks_of(self._vector).classes) <= len(blocks_of(self._frame.magic).classes)

    @cached_property
    def _openings(self) -> list[str]:
        moves = openings(self._frame.magic)
        if self._is_symmetric_as_given or "blocks" in moves:
            return [move for move in moves if move != "blocks"] + ["blocks"] * _SHARES_FOR_BLOCKS
        return moves

    def _run_round(self, workers: Workers, work: float, report: Progress) -> None:
        # Rounds grow, so that waiting for the last chain of each costs ever less.
        size = max(_SMALLEST_ROUND, self._chains // 4, 0 if self._target else 2 * workers.slots)
        plans = self._plans(size, min(work, _MOST_WORK * max(1, len(self._frame.magic) / 256)))
        found: list[tuple[int, int, str, Decomposition]] = []

        def tasks() -> Iterator[tuple[Any, ...]]:
            for plan in plans:
                if any(terms <= self._enough for terms, *_ in found):
                    return
                vector = self._vector if plan.as_given else self._frame.magic
                yield vector, plan, self._deadline.flag

        for plan, decomposition in workers.run(_reported_chain, tasks(), self._deadline):
            if decomposition is not None and len(decomposition) < self._best.size:
                if plan.as_given:
                    terms = Terms.from_decomposition(decomposition)
                    decomposition = terms.through(self._frame.restrict).decomposition()
                # Only the winner's terms are lifted, which on ten qubits costs more than a chain.
                missing = self._vector - decomposition.vector() @ self._frame.basis
                if np.linalg.norm(missing) < EXACT:
                    counted = max(len(decomposition), self._enough)
                    found.append((counted, plan.seed[1], plan.move, decomposition))
            shortest = min([self._best.size, *(len(terms) for *_, terms in found)])
            report(0, f"{shortest} terms, at least {self._lower} needed")
        self._chains += size
        if found:
            *_, move, winner = min(found, key=lambda outcome: outcome[:2])
            self._offer(move, self._lifted(winner))

    def _plans(self, size: int, work: float) -> list[Plan]:
        best = (self._found_by, self._best.through(self._frame.restrict).decomposition())
        fresh = [(move, None) for move in self._openings]
        random = np.random.default_rng([self._seed, self._chains, 1])
        choices: list[tuple[str, Decomposition | None]] = [fresh[0], *self._untried]
        self._untried = []
        while len(choices) < size:
            choices += [*reversed(fresh), best]
            if random.random() < 0.25:
                choices.append(self._starts[random.integers(len(self._starts))])
        # Half of the chains aim at the target if there is one, and the others at any gain.
        goals = [self._best.size - 1, self._enough if self._target else 0]
        return [
            Plan(
                *choices[place],
                goal=goals[random.integers(2)] or goals[0],
                enough=self._enough,
                work=work,
                seed=(self._seed, self._chains + place),
                triple_moves=self._triple_moves,
                as_given=self._is_symmetric_as_given and choices[place] == ("blocks", None),
            )
            for place in range(size)
        ]

    def _answer(self) -> Answer:
        size, decomposition = self._best.size, self._best.decomposition()
        if size == self._lower:
            status = "proved minimal"
        elif size <= self._enough:
            status = "target reached"
        else:
            status = str(self._deadline.reason)
        details = {
            "method": "annealing",
            "solver": "stabcat",
            "status": status,
            "residual": float(np.linalg.norm(self._vector - decomposition.vector())),
            "started_from": self._found_by,
            "history": [*self._history, [self._deadline.elapsed, self._lower, size]],
        }
        return Answer(size, self._lower, size, size == self._lower, decomposition, None, details)


def load_kernels() -> None:
    """Compile or load every kernel now, so that a first run does not spend its time limit on it."""
    vector = np.array([1, 2, 3, 5j]) / 39**0.5
    run_chain(vector, Plan("cut", None, 3, 2, 1e5, (0, 0), True), np.zeros(1, np.int64))
    pair = np.array([1, 2, 2, 5j]) / 34**0.5
    run_chain(pair, Plan("blocks", None, 3, 3, 1e5, (0, 0), True), np.zeros(1, np.int64))
    proven_lower_bound(vector, 3)


def _reported_chain(
    vector: np.ndarray, plan: Plan, stop: np.ndarray
) -> tuple[Plan, Decomposition | None]:
    return plan._replace(start=None), run_chain(vector, plan, stop)
