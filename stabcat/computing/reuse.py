"""The one rule by which a saved result answers a request, for one state or for many."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from ..result_store.candidates import Candidates
from ..result_store.certificate import Certificate
from ..result_store.provenance import plain
from ..result_store.result import Result
from .results import result_for
from .run import Request, Run
from .saved import certificates_in, trusted_near


class Reuse:
    """What the store has for a run's requests, and what the run has added since."""

    def __init__(self, run: Run) -> None:
        self._run, self._candidates = run, defaultdict[str, Candidates](Candidates)

    def load(self, requests: Iterable[Request]) -> None:
        """In a few queries, however many they are."""
        states = defaultdict(list)
        for request in requests if self._run.reuses else ():
            states[type(request.quantity)].append(request.target.state)
        for quantity, wanted in states.items():
            for result in trusted_near(self._run.store, quantity, wanted):
                self.add(result)

    def add(self, result: Result) -> None:
        self._candidates[result.quantity].add(result)

    def certificates(self, request: Request) -> list[Certificate]:
        return certificates_in(type(request.quantity), self._about(request))

    def answer(self, request: Request) -> Result | None:
        """The saved result, if any, that leaves nothing to compute or prove."""
        saved = [new for old in self._about(request) if (new := _through_core(old, request))]
        if answer := request.exact.answering(saved):
            return answer
        # A point of a scan that ran to its end with these settings is done, certified or not.
        settings = plain(request.quantity.settings())
        for old in map(request.exact.restated, saved if self._run.is_scan else ()):
            has_ended = old.provenance.get("status") != "interrupted"
            is_settled = old.exact or not request.exact.to_prove
            if has_ended and is_settled and old.provenance.get("settings") == settings:
                return old
        return None

    def shared(self, computed: Result, repeat: Request) -> Result | None:
        """A result of this run, for a later request about the same state."""
        carried = repeat.quantity.carried_to(computed, repeat.target.state)
        return carried and repeat.exact.restated(carried)

    def filed(self, saved: Result, request: Request) -> tuple[Result, bool]:
        """Under the request's names, and whether that is a copy which has yet to be saved."""
        names = self._run.options.get("project"), request.label, request.parameters
        return self._candidates[saved.quantity].filed(
            saved, *names, request.target, self._run.is_scan
        )

    def _about(self, request: Request) -> list[Result]:
        candidates, quantity = self._candidates[request.quantity.name], request.quantity
        if not self._run.reuses:
            return []
        return candidates.matching(request.target.state, quantity.carried_to)


def _through_core(saved: Result, request: Request) -> Result | None:
    """The same certificate may serve a state, and every wider one that has it as its core."""
    quantity, core = request.quantity, request.target.core
    if saved.core == core:
        return saved
    if quantity.reuses_across_cores:
        for certificate in certificates_in(type(quantity), [saved]):
            return result_for(quantity, certificate, core)
    return None
