"""Full searches, which prove a witness or else find the states that it overlaps too much."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Protocol

import numpy as np

from ...reduction.permutations import is_symmetric
from ...reduction.realness import ROUNDING
from ...reduction.structure import find_structure
from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from ..overlaps.closest import closest_state
from ..overlaps.found import Found, UnfinishedSearch
from ..overlaps.pace import Pace
from .listing import Listing
from .lower_bound import LowerBound
from .spaces import FullSpace

# States just short of a violation are likely to be the next round's.
_PRICING_FLOOR = 0.9995
# A pass over ten complex qubits is worth two thirds more time if that makes it the only one.
_LISTING_FLOOR, _LISTED = 0.98, 4
_LIVE_BOUND_SHARE, _LEAST_SECONDS = 0.04, 0.05
# A bound within this share of the best hoped for is all that a run in progress needs.
_CLOSE = 0.92
_WIND_DOWN_SECONDS = 0.75
_INSURANCE_SHARE, _MOST_INSURANCE_SECONDS = 0.15, 300.0
_COSTLY_PASS_QUBITS, _LONG_TASK_QUBITS = 9, 10
_SIMPLIFIED_QUBITS, _NEARLY = 8, 1e-4


class Pricing(Protocol):
    def __call__(
        self,
        vector: np.ndarray,
        floor: float,
        limit: int,
        *,
        deadline: Deadline | None,
        report: Callable[[float, Found], None] | None,
    ) -> Found:
        """The best states above a floor, exactly, or else UnfinishedSearch."""


@dataclass(eq=False)
class Prover:
    """Raises `lower`: by full searches, and by quicker searches in case no pass ever ends."""

    space: FullSpace
    price: Pricing
    workers: Workers
    deadline: Deadline
    checkpoints: Path | None
    tell: Callable[[str], None]
    passes: int = 0

    def __post_init__(self) -> None:
        self.lower = LowerBound(self.space.vector, self.space.group, self.workers)
        limit = self.deadline.elapsed + self.deadline.remaining
        self._premium = min(_INSURANCE_SHARE * limit, _MOST_INSURANCE_SECONDS)
        self._insures = self.space.n >= _COSTLY_PASS_QUBITS and limit < inf
        self._insured, self._refreshed = False, self.deadline.elapsed
        self._least_seconds = _LEAST_SECONDS
        self.listing: Listing | None = None

    def exact_pass(self, witness: np.ndarray, limit: int) -> Found:
        pace = Pace()

        def report(share: float, found: Found) -> None:
            self.tell(f", full search {share:.0%}{pace.left(share)}")
            if (pace.seconds_left(share) or 0) > self.deadline.remaining:
                self._insure_if_late()

        floor, is_long = _PRICING_FLOOR, self.space.n >= _LONG_TASK_QUBITS and not self.space.real
        if is_long:
            self._insure()  # the pass's own tasks would keep the threads from it
            floor, limit = _LISTING_FLOOR, _LISTED * limit
        try:
            found = self.price(witness, floor, limit, deadline=self.deadline, report=report)
        except UnfinishedSearch as unfinished:
            return unfinished.found
        self.passes += 1
        self.lower.accept(witness, found.search_bound)
        self.listing = Listing(self.space, witness, found) if is_long else None
        return found

    def from_last_pass(self, witness: np.ndarray, settled: float) -> Found | None:
        """States above `settled`, or else a proof, if the last pass has either for this witness."""
        if self.listing is None:
            return None
        found = self.listing.price(witness, settled, self.workers, self.deadline)
        if found is not None and found.search_bound <= settled:
            self.lower.accept(witness, max(found.search_bound, 1.0))
        return found

    def try_simpler(self, witness: np.ndarray, keys: np.ndarray, wanted: float) -> None:
        """A witness often has more structure than its target, and is then far quicker to prove.

        That is tried only if its overlaps with the given states allow the bound that is wanted.
        """
        space = self.space
        if space.n < _SIMPLIFIED_QUBITS or is_symmetric(witness, ROUNDING):
            return
        structure = find_structure(witness, _NEARLY, hidden=False)
        (factor, *others), (group, *_) = structure.factors, structure.groups
        smaller = others or factor.nbytes < witness.nbytes
        if not smaller and group.order <= 2 * space.group.order:
            return
        simpler = structure.scale * structure.join(list(structure.factors))
        simpler = simpler.real.copy() if space.real else simpler
        reached = np.abs(space.amplitudes(keys) @ simpler.conj()).max() ** 2
        if abs(np.vdot(simpler, space.vector)) ** 2 >= wanted * reached:
            pace = Pace()
            closest = closest_state(
                simpler,
                self.workers,
                self.deadline,
                floor=reached,
                report=lambda share, _: self.tell(f", full search {share:.0%}{pace.left(share)}"),
                checkpoints=self.checkpoints,
            )
            self.passes += closest.complete
            self.lower.accept(simpler, closest.search_bound)

    def between_rounds(self) -> None:
        """Keep the bound that is shown alive, at a small share of the time."""
        self._insure_if_late()
        seconds = (self.deadline.elapsed - self._refreshed) * _LIVE_BOUND_SHARE
        if seconds > self._least_seconds and not self.deadline.expired:
            if not self.lower.improve(min(seconds, self.deadline.remaining), _CLOSE):
                self._least_seconds = 2 * seconds  # the search that it gave up starts afresh
            self._refreshed = self.deadline.elapsed

    def wind_down(self) -> None:
        seconds = min(self.deadline.remaining_with(_WIND_DOWN_SECONDS), _WIND_DOWN_SECONDS)
        if seconds > 0 and not self._insured:
            self.lower.improve(seconds)

    def _insure_if_late(self) -> None:
        if self.deadline.remaining < 2 * self._premium:
            self._insure()

    def _insure(self) -> None:
        """Once, spend a share of a time limit on a lower bound."""
        seconds = min(self._premium, self.deadline.remaining)
        if self._insures and not self._insured and seconds > _WIND_DOWN_SECONDS:
            self._insured = True
            self.tell(", proving a lower bound")
            self.lower.improve(seconds)
