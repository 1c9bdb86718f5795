"""The search for a Clifford that takes one state to another. docs/equivalence.md has the method.

A Clifford permutes the Paulis, with signs, and keeps their expectations. So the Paulis are coloured
by those, and the images of a basis are chosen one at a time among the Paulis of the same colour.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..stabiliser.counting import qubits_of
from ..stabiliser.density import density_of, distance_between
from .cliffords import Clifford
from .colours import checksum, first_colours, marked, rarest, refine, with_colour
from .spectra import expectations

# The Paulis that a search may recolour in all, at about 30 ns each. A step has a fixed cost too.
PATIENT, QUICK = 6e8, 6e7
_PAULIS_FOR_A_STEP = 1000
_NEAR_MISSES = 4
_ROUNDING = 1e-14  # of an expectation


class Verdict(Enum):
    FOUND = auto()
    SIZES_DIFFER = auto()  # these three prove that there is no Clifford
    PATTERNS_DIFFER = auto()
    EXHAUSTED = auto()
    ONLY_NEAR = auto()  # these two leave it open
    GAVE_UP = auto()


class Match(NamedTuple):
    """`distance` is what a Clifford left, or the most by which the sorted sizes |<P>| differ."""

    verdict: Verdict
    clifford: Clifford | None = None
    distance: float = 0.0

    @property
    def is_refuted(self) -> bool:
        return self.verdict in (Verdict.SIZES_DIFFER, Verdict.PATTERNS_DIFFER, Verdict.EXHAUSTED)


class Spectrum:
    """A unit vector or a density matrix, with its Paulis in the order of their sizes |<P>|."""

    def __init__(self, state: np.ndarray) -> None:
        self.state, self.n = state, qubits_of(len(state))
        self.values = expectations(state)
        sizes = np.abs(self.values)
        self.order = np.argsort(sizes)
        self.sizes = sizes[self.order]


class Level(NamedTuple):
    """The rounds of refinement that come first, the checksum after them, and the next Pauli."""

    rounds: int
    checksum: int
    pauli: int  # signed, or 0 at the last level
    colour: np.ndarray


@dataclass
class Budget:
    paulis: float

    def spend(self, colours: np.ndarray) -> bool:
        self.paulis -= colours.shape[1] + _PAULIS_FOR_A_STEP
        return self.paulis >= 0


class Pattern:
    """A state whose images are to be recognised, to within a 2-norm. It serves many searches."""

    def __init__(self, state: np.ndarray, tolerance: float) -> None:
        self.spectrum, self.tolerance = Spectrum(state), tolerance
        self.n = self.spectrum.n
        # The most that an expectation moves, which the trace norm bounds.
        self._slack = (2 if state.ndim == 1 else len(state) ** 0.5) * tolerance + _ROUNDING
        # Sizes are parted only at gaps that none can cross. Cell 0 has those that may be 0.
        self.cells = np.cumsum(np.diff(self.spectrum.sizes, prepend=0) > 2 * self._slack)
        self._levels: list[Level] = []
        self._more_levels = self._choose_levels()

    @cached_property
    def conjugate(self) -> Pattern:
        return Pattern(self.spectrum.state.conj(), self.tolerance)

    def colours(self, spectrum: Spectrum) -> np.ndarray:
        return first_colours(spectrum.values, spectrum.order, self.cells)

    def level(self, depth: int) -> Level:
        """They are chosen only when needed, since most states that differ do so at the first."""
        while len(self._levels) <= depth:
            self._levels.append(next(self._more_levels))
        return self._levels[depth]

    def _choose_levels(self) -> Iterator[Level]:
        """A basis of the span of the Paulis with expectations, each of the rarest colour left."""
        colours = self.colours(self.spectrum)
        # The largest first, as ties go to the first and rounding affects those least.
        paulis = self.spectrum.order[self.cells > 0][::-1]
        remainders = paulis = paulis[paulis > 0]  # modulo the Paulis chosen so far
        is_first = True
        while len(paulis):
            place, count = (0, 2) if is_first else rarest(colours, paulis)
            if rounds := (count > 1) + is_first:
                refine(colours, rounds)
                place, _ = rarest(colours, paulis)
            pauli, is_first = int(paulis[place]), False
            yield Level(rounds, checksum(colours), 2 * pauli, colours[:, pauli].copy())
            colours = marked(colours, 2 * pauli)
            remainders = np.minimum(remainders, remainders ^ remainders[place])
            paulis, remainders = paulis[remainders > 0], remainders[remainders > 0]
        last = Level(0, checksum(colours), 0, np.zeros(2, np.uint64))
        del colours
        yield last

    def match(self, other: Spectrum, work: float = PATIENT) -> Match:
        """A Clifford that takes this state to another as wide, or why there is none."""
        difference = float(np.abs(self.spectrum.sizes - other.sizes).max())
        if difference > self._slack:
            return Match(Verdict.SIZES_DIFFER, None, difference)
        budget, misses = Budget(work), []
        for images in self.completions(self.colours(other), (), budget):
            clifford = self.clifford(images)
            distance = distance_between(clifford.on_state(self.spectrum.state), other.state)
            if distance <= self.tolerance:
                return Match(Verdict.FOUND, clifford, distance)
            misses.append(distance)
            if len(misses) == _NEAR_MISSES:
                break
        if misses:
            return Match(Verdict.ONLY_NEAR, None, min(misses))
        if budget.paulis < 0:
            return Match(Verdict.GAVE_UP)
        return Match(Verdict.PATTERNS_DIFFER if budget.paulis == work else Verdict.EXHAUSTED)

    def match_or_conjugate(self, other: Spectrum, work: float = QUICK) -> Clifford | None:
        """Conjugation changes only signs, so it is tried only if the sizes and patterns agree."""
        found = self.match(other, work)
        if found.verdict in (Verdict.FOUND, Verdict.SIZES_DIFFER, Verdict.PATTERNS_DIFFER):
            return found.clifford
        clifford = self.conjugate.match(other, work).clifford
        return clifford and replace(clifford, conjugates=True)

    def clifford(self, images: tuple[int, ...]) -> Clifford:
        paulis = [level.pauli for level in self._levels[: len(images)]]
        return Clifford.taking(self.n, paulis, images)

    def completions(
        self, colours: np.ndarray, images: tuple[int, ...], budget: Budget
    ) -> Iterator[tuple[int, ...]]:
        """Every choice of the remaining images that keeps the colours, which have these marked."""
        level = self.level(len(images))
        if level.rounds:
            refine(colours, level.rounds)
        if checksum(colours) != level.checksum:
            return
        if not level.pauli:
            yield images
            return
        candidates = with_colour(colours, level.colour).tolist()
        for image in candidates:
            if not budget.spend(colours):
                return
            deeper = self.completions(marked(colours, image), (*images, image), budget)
            if image == candidates[-1]:
                del colours  # 16 MB a level, at ten qubits
            yield from deeper


def padded(state: np.ndarray, n: int) -> np.ndarray:
    """With qubits in |0> after its own, to make n."""
    if len(state) == 1 << n:
        return state
    wide = np.zeros((1 << n,) * state.ndim, np.complex128)
    wide[(slice(None, None, len(wide) // len(state)),) * state.ndim] = state
    return wide


def find_clifford(
    first: np.ndarray, second: np.ndarray, tolerance: float, work: float = PATIENT
) -> Match:
    """Whether a Clifford takes one state to within that 2-norm of another, up to a phase.

    >>> find_clifford(np.array([0.6, 0.8]), np.array([0.8j, 0.6]), 1e-12).verdict.name
    'FOUND'
    """
    if first.ndim != second.ndim:
        first, second = density_of(first), density_of(second)
    return Pattern(first, tolerance).match(Spectrum(second), work)
