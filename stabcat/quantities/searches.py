"""The maximum over all stabiliser states that a proof needs, and which search supplies it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..result_store.result import Result, decomposition_of
from ..runtime.reporting import progress
from ..runtime.workers import Workers

if TYPE_CHECKING:
    from ..proofs.exact.search_bound import Request

# Beyond this, a full search could take far longer than the run that gave up on it.
_ALWAYS_SEARCHED_QUBITS, _ALWAYS_PRICED_QUBITS = 8, 7
# What the second search manages in a few seconds. Work is counted, so the choice is repeatable.
_PLAIN_QUBITS, _PLAIN_WORK = 7, 1e9
_PLAIN_MATRIX_QUBITS = 6
_PLAIN_LISTED = 1 << 17


@dataclass
class Searches:
    """Uses the second search of `proofs/` if it is quick or `independent`, or else the solver's.

    `used` says which gave the answer: "independent", "fast", or None if neither was needed.
    """

    workers: Workers
    independent: bool = False
    used: str | None = None

    def takes_plain_route(self, is_quick: bool) -> bool:
        is_plain = self.independent or is_quick
        self.used = "independent" if is_plain else "fast"
        return is_plain

    def largest_overlap(self, result: Result, vector: np.ndarray, claimed: float) -> float:
        """A proven bound on every |<s|vector>|^2, which the result says is at most `claimed`."""
        from ..proofs.plain_search import TooMuchWork, largest_overlap

        reached = float(np.abs(decomposition_of(result).rows().conj() @ vector).max() ** 2)
        in_full = result.certified or result.n <= _ALWAYS_SEARCHED_QUBITS
        floor = reached if in_full else max(reached, claimed)
        with progress("Verifying", 1) as report:
            if self.takes_plain_route(result.n <= _PLAIN_QUBITS):
                work = np.inf if self.independent else _PLAIN_WORK
                try:
                    return largest_overlap(vector, floor, self.workers, work, report)
                except TooMuchWork:
                    self.used = "fast"
            from ..solvers.overlaps.closest import closest_state

            return closest_state(
                vector, self.workers, floor=floor, report=lambda share, _: report(share)
            ).search_bound

    def largest_expectation(
        self, result: Result, matrix: np.ndarray, claimed: float, *, both_signs: bool
    ) -> float:
        """The same for <s|matrix|s>, or with `both_signs` for its size."""
        rows = decomposition_of(result).rows()
        values = np.einsum("sj,sj->s", rows.conj() @ matrix, rows).real
        reached = float((np.abs(values) if both_signs else values).max())
        in_full = result.certified or result.n <= _ALWAYS_PRICED_QUBITS
        with progress("Verifying", 1) as report:
            options: dict[str, Any] = {
                "both_signs": both_signs,
                "floor": reached if in_full else max(reached, claimed),
                "report": lambda share, _: report(share),
            }
            if self.takes_plain_route(result.n <= _PLAIN_MATRIX_QUBITS):
                from ..proofs.plain_pricer import largest_expectation

                return largest_expectation(matrix, **options)
            from ..solvers.pricing.extremes import extreme_state

            return extreme_state(matrix, self.workers, **options).search_bound

    def listing(self, request: Request) -> Iterator[np.ndarray]:
        """What the checks of `proofs/exact/` take as their `listing`."""
        from ..proofs import plain_pricer, plain_search
        from ..solvers.exact.listings import FastListing

        array, floor, both_signs, _ = request
        most_qubits = _PLAIN_QUBITS if array.ndim == 1 else _PLAIN_MATRIX_QUBITS
        if self.takes_plain_route(len(array) <= 1 << most_qubits):
            if array.ndim == 1:
                work = np.inf if self.independent else _PLAIN_WORK
                lots = plain_search.states_above(array, floor, self.workers, work)
            else:
                lots = plain_pricer.states_above(array, floor, both_signs=both_signs)
            listed = 0
            with suppress(plain_search.TooMuchWork):
                for rows in lots:
                    yield rows
                    if (listed := listed + len(rows)) > _PLAIN_LISTED and not self.independent:
                        break
                else:
                    return
            self.used = "fast"
        yield from FastListing(self.workers)(request)
