"""Finding the saved results whose targets a Clifford takes to a state."""

from __future__ import annotations

from bisect import bisect_left, insort
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np

from ..reduction.spectra import INVARIANT_REACH, has_spectrum
from ..stabiliser.counting import qubits_of
from ..stabiliser.density import distance_between
from .reuse import SAME_VECTOR

if TYPE_CHECKING:
    from ..reduction.cliffords import Clifford
    from ..reduction.equivalence import Pattern

Item = TypeVar("Item")

# Of the states with one invariant. A fine scan near a stabiliser state may have thousands.
MOST_TRIED = 32
_PAULIS_KEPT = 1 << 21


class ByInvariant(Generic[Item]):
    def __init__(self) -> None:
        self._entries: list[tuple[float, int, Item]] = []

    def add(self, invariant: float, item: Item) -> None:
        insort(self._entries, (invariant, len(self._entries), item))

    def near(self, invariant: float) -> list[Item]:
        """In the order in which they were added."""
        limits = (invariant - INVARIANT_REACH,), (invariant + INVARIANT_REACH,)
        start, end = (bisect_left(self._entries, limit) for limit in limits)
        return [entry[2] for entry in sorted(self._entries[start:end], key=lambda e: e[1])]


class Frames:
    """Searches from saved targets, each of which is prepared once. For one thread only."""

    def __init__(self) -> None:
        self._patterns: dict[tuple[int, int, bytes], Pattern] = {}
        self._paulis = 0

    def between(
        self, saved: np.ndarray, state: np.ndarray, may_conjugate: bool = True
    ) -> Clifford | None:
        """It acts on the qubits of the wider one, and the other has |0> on those that it lacks."""
        if saved.ndim != state.ndim or not (has_spectrum(saved) and has_spectrum(state)):
            return None
        from ..reduction.equivalence import QUICK, Pattern, Spectrum, padded

        n = qubits_of(max(len(saved), len(state)))
        if (key := (n, saved.ndim, saved.tobytes())) not in self._patterns:
            if self._paulis > _PAULIS_KEPT:
                self._patterns, self._paulis = {}, 0
            self._patterns[key] = Pattern(padded(saved, n), SAME_VECTOR)
            self._paulis += 4**n
        pattern, spectrum = self._patterns[key], Spectrum(padded(state, n))
        if may_conjugate:
            return pattern.match_or_conjugate(spectrum)
        return pattern.match(spectrum, QUICK).clifford

    def are_images(self, saved: np.ndarray, state: np.ndarray) -> bool:
        if saved.shape == state.shape and distance_between(saved, state) <= SAME_VECTOR:
            return True
        return self.between(saved, state, may_conjugate=False) is not None
