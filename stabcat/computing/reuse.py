"""The one rule by which a saved result answers a request, for one state or for many."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ..result_store.candidates import Candidates
from ..result_store.certificate import Certificate
from ..result_store.images import Frames
from ..result_store.provenance import plain
from ..result_store.result import Result
from .exactness import has_form_of
from .images import certificates_by_frame, invariant_for
from .results import result_for
from .run import Request, Run
from .saved import certificates_in, others_among, trusted_near


class Reuse:
    """What the store has for a run's requests, and what the run has added since."""

    def __init__(self, run: Run) -> None:
        self._run, self._candidates = run, defaultdict[str, Candidates](Candidates)
        self._frames, self._invariants = Frames(), dict[Request, float | None]()

    def load(self, requests: Iterable[Request]) -> None:
        """In a few queries, however many they are."""
        by_quantity = defaultdict(list)
        for request in requests if self._run.reuses else ():
            by_quantity[type(request.quantity)].append(request)
        for quantity, wanted in by_quantity.items():
            states = [request.target.state for request in wanted]
            invariants = list(map(self.invariant, wanted))
            for result in trusted_near(self._run.store, quantity, states, invariants):
                self.add(result)

    def add(self, result: Result) -> None:
        self._candidates[result.quantity].add(result)

    def invariant(self, request: Request) -> float | None:
        """What it shares with the Clifford images that may answer it. None if none may."""
        target = request.target
        if not self._run.reuses or target.gate or target.counts:
            return None
        if request not in self._invariants:
            self._invariants[request] = invariant_for(type(request.quantity), target.state)
        return self._invariants[request]

    def certificates(self, request: Request) -> list[Certificate]:
        own = self._about(request)
        images = [new for group in self._images(request, own) for new in group]
        return [*certificates_in(type(request.quantity), own), *images]

    def answer(self, request: Request) -> Result | None:
        """The saved result, if any, that leaves nothing to compute or prove."""
        own = self._about(request)
        saved = [new for old in own if (new := _through_core(old, request))]
        if answer := self._answering(saved, request):
            return answer
        for group in self._images(request, own):
            saved = [result_for(request.quantity, new, request.target.core) for new in group]
            if answer := self._answering(saved, request):
                return answer
        return None

    def shared(self, computed: Result, repeat: Request) -> Result | None:
        """A result of this run, for a later request about the same state."""
        carried = repeat.quantity.carried_to(computed, repeat.target.state)
        return carried and repeat.exact.restated(carried)

    def shared_with_image(self, computed: Result, image: Request) -> Result | None:
        """The same for one that may be about a Clifford image, unless that would lose a proof."""
        quantity, target = image.quantity, image.target
        if target.core and not quantity.reuses_across_cores:
            return None
        if computed.n == target.n and (same := quantity.carried_to(computed, target.state)):
            found = certificates_in(type(quantity), [image.exact.restated(same)])
        else:
            found = next(self._carried([computed], image), [])
        for new in found:
            is_as_good = new.certified or not computed.certified
            if is_as_good and _has_ended(new) and (new.exact or not image.exact.to_prove):
                return result_for(quantity, new, target.core)
        return None

    def filed(self, saved: Result, request: Request) -> tuple[Result, bool]:
        """Under the request's names, and whether that is a copy which has yet to be saved."""
        names = self._run.options.get("project"), request.label, request.parameters
        return self._candidates[saved.quantity].filed(
            saved, *names, request.target, self._run.is_scan
        )

    def _answering(self, saved: list[Result], request: Request) -> Result | None:
        if answer := request.exact.answering(saved):
            return answer
        # A point of a scan that ran to its end with these settings is done, certified or not.
        for old in map(request.exact.restated, saved if self._run.is_scan else ()):
            is_settled = _has_ended(old) and (old.exact or not request.exact.to_prove)
            if is_settled and old.provenance.get("settings") == plain(request.quantity.settings()):
                return old
        return None

    def _about(self, request: Request) -> list[Result]:
        candidates, quantity = self._candidates[request.quantity.name], request.quantity
        if not self._run.reuses:
            return []
        matching = candidates.matching(request.target.state, quantity.carried_to)
        return [result for result in matching if has_form_of(result, request.target)]

    def _images(self, request: Request, own: list[Result]) -> Iterator[list[Certificate]]:
        quantity, target, invariant = request.quantity, request.target, self.invariant(request)
        if invariant is None or (target.core and not quantity.reuses_across_cores):
            return iter(())
        alike = self._candidates[quantity.name].alike(invariant)
        return self._carried(others_among(alike, own, target.state), request)

    def _carried(self, saved: list[Result], request: Request) -> Iterator[list[Certificate]]:
        quantity, state = type(request.quantity), request.target.state
        return certificates_by_frame(quantity, saved, state, self._frames, request.exact)


def _has_ended(result: Result) -> bool:
    return result.provenance.get("status") != "interrupted"


def _through_core(saved: Result, request: Request) -> Result | None:
    """The same certificate may serve a state, and every wider one that has it as its core."""
    quantity, core = request.quantity, request.target.core
    if saved.core == core:
        return saved
    if quantity.reuses_across_cores:
        for certificate in certificates_in(type(quantity), [saved]):
            return result_for(quantity, certificate, core)
    return None
