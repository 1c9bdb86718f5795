"""What a batch knows of each point: saved already, waiting, the repeat of another, or settled."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from ..errors import StabcatError
from ..quantities.quantity import Quantity
from ..result_store.images import ByInvariant
from ..result_store.provenance import time_stamp
from ..result_store.result import Result
from ..result_store.target_digest import target_digest
from .points import Point
from .reuse import Reuse
from .run import Request, Run

Outcome = Result | StabcatError

# States that are alike but no images wait for each other in turn, which must not go on for long.
_MOST_WAITS = 8


class Ledger:
    """Points are known by their places. An outcome appears here only once it has been saved.

    `waiting` has the points to compute, in order. A repeat of one of them waits behind it, and so
    does a point that may be its Clifford image.
    """

    def __init__(self, run: Run) -> None:
        self.points: list[Point] = []
        self.outcomes: dict[int, Outcome] = {}
        self.waiting: dict[int, Request] = {}
        self.reuse, self._run = Reuse(run), run
        self._first_of: dict[Hashable, int] = {}
        self._repeats: dict[int, list[tuple[int, Request]]] = {}
        self._by_invariant = defaultdict[Quantity, ByInvariant[int]](ByInvariant)
        self._keys: dict[Request, Hashable] = {}
        self._waits = Counter[int]()
        self._handed_over = 0
        self._started = datetime.now(UTC), 0

    def enter(self, points: list[Point]) -> None:
        """Answer what the store can, in a few queries and one transaction."""
        self.reuse.load(point for point in points if isinstance(point, Request))
        known: dict[int, Outcome] = {}
        new: list[Result] = []
        for place, point in enumerate(points, len(self.points)):
            if isinstance(point, StabcatError):
                known[place] = point
            elif saved := self.reuse.answer(point):
                known[place] = self._filed(saved, point, new)
            else:
                self._keys[point] = _repeat_key(point)
                earlier = self.outcomes.get(self._first_of.get(self._keys[point], -1))
                if shared := self._shared(earlier, point):
                    known[place] = self._filed(shared, point, new)
                else:
                    self._queue(place, point)
        self.points += points
        self._run.keep_results(new)
        self.outcomes |= known

    def start_together(self) -> None:
        """The waiting points are about to run side by side, and may end in any order."""
        self._started = datetime.now(UTC), next(iter(self.waiting))

    def settle(self, computed: list[tuple[int, Outcome]], are_saved: bool = False) -> None:
        """Save the outcomes of waiting points, with those of their repeats."""
        known: dict[int, Outcome] = {}
        new: list[Result] = []
        unlike: dict[int, Request] = {}
        for place, outcome in computed:
            request = self.waiting.pop(place)
            if isinstance(outcome, Result) and not are_saved:
                outcome = self._dated(outcome, place)
            known[place] = self._named(outcome, request)
            if isinstance(outcome, Result):
                self.reuse.add(outcome)
                new += [] if are_saved else [outcome]
            for other, repeat in self._repeats.pop(place, ()):
                is_repeat = self._keys[repeat] == self._keys[request]
                if shared := self._shared(outcome, repeat, is_repeat):
                    known[other] = self._filed(shared, repeat, new, None if are_saved else other)
                elif is_repeat and repeat.target.state.tobytes() == request.target.state.tobytes():
                    known[other] = self._named(outcome, repeat)
                else:  # it only rounds to the same digest, or has the same invariant
                    unlike[other] = repeat
        for other, repeat in sorted(unlike.items()):
            self._queue(other, repeat)
        if unlike:
            self.waiting = dict(sorted(self.waiting.items()))
        self._run.keep_results(new)
        self.outcomes |= known

    def before(self, place: int) -> Result | None:
        """The result of the point before, from which a solver may start."""
        outcome = self.outcomes.get(place - 1)
        return outcome if isinstance(outcome, Result) else None

    def ready(self) -> Iterator[Outcome]:
        """The outcomes that come next in order, each once."""
        while self._handed_over in self.outcomes:
            place, self._handed_over = self._handed_over, self._handed_over + 1
            yield self._judged(self.outcomes[place], self.points[place])

    def rest(self, unfinished: StabcatError) -> Iterator[Outcome]:
        """All up to the last result, with an error for each state that it overtook."""
        results = (place for place, each in self.outcomes.items() if isinstance(each, Result))
        for place in range(self._handed_over, max(results, default=-1) + 1):
            if place not in self.outcomes:
                self.outcomes[place] = self._named(unfinished, self.points[place])
        return self.ready()

    def _queue(self, place: int, request: Request) -> None:
        """Behind a waiting point whose result may serve it, or else as one to compute."""
        invariant, alike = self.reuse.invariant(request), self._by_invariant[request.quantity]
        ahead = [self._first_of.get(self._keys[request], -1)]
        self._waits[place] += 1
        if invariant is not None and self._waits[place] <= _MOST_WAITS:
            ahead += alike.near(invariant)
        if (first := next(filter(self.waiting.__contains__, ahead), None)) is not None:
            self._repeats.setdefault(first, []).append((place, request))
            return
        self.waiting[place], self._first_of[self._keys[request]] = request, place
        if invariant is not None:
            alike.add(invariant, place)

    def _judged(self, outcome: Outcome, point: Point) -> Outcome:
        if isinstance(outcome, Result) and isinstance(point, Request):
            return point.exact.judged(outcome)
        return outcome

    def _shared(
        self, outcome: Outcome | None, later: Request, is_repeat: bool = True
    ) -> Result | None:
        if not isinstance(outcome, Result):
            return None
        return (self.reuse.shared if is_repeat else self.reuse.shared_with_image)(outcome, later)

    def _dated(self, result: Result, place: int) -> Result:
        """From their common start, a microsecond apart, so that oldest first is their order."""
        start, first = self._started
        stamp = time_stamp(start + timedelta(microseconds=place - first))
        return replace(result, provenance=result.provenance | {"created_at": stamp})

    def _filed(
        self, saved: Result, request: Request, new: list[Result], place: int | None = None
    ) -> Result:
        """`place` is that of a point among others that ran side by side."""
        result, is_new = self.reuse.filed(saved, request)
        if is_new and place is not None:
            result = self._dated(result, place)
        new += [result] * is_new
        return replace(result, reused=True, parameters=request.parameters)

    def _named(self, outcome: Outcome, point: Point) -> Outcome:
        """The states of a scan are not the caller's own list, so an error says which it is for."""
        if isinstance(outcome, Result) or not (self._run.is_scan and isinstance(point, Request)):
            return outcome
        return type(outcome)(f"{point.target.name}: {outcome}")


def _repeat_key(request: Request) -> Hashable:
    """States with the same floats are repeats only if the same proof is wanted of them."""
    state, proof = request.target.state, request.exact.to_prove and str(request.exact.texts)
    form = str((request.target.core, request.target.gate, request.target.counts))
    return request.quantity, state.shape, target_digest(state), form, proof
