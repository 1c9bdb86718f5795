"""Decompositions built from those at hand for related states: larger powers, and cat states.

For a qubit (1, r), the power on n qubits has the amplitude r^w at weight w, and the cat is its part
of even weight. Measuring a qubit never adds a term, so larger ones give smaller ones. Gluing a leg
of a cat on a qubits to a leg of either kind on b gives that kind on a + b - 2, if r^8 = 1 (Qassim,
Pashayan and Gosset, arXiv:2106.07740; Kissinger, van de Wetering and Vilmart, arXiv:2202.09202).
Each construction is checked by its distance, so one that does not apply is simply dropped.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ...proofs.fewest_terms import EXACT
from ...reduction.factors import factor, factor_masks
from ...stabiliser.amplitudes import POWERS_OF_I
from ...stabiliser.counting import MAX_QUBITS, qubits_of
from .blocks import all_states
from .terms import NEGLIGIBLE, Terms

Known = Callable[[np.ndarray], Terms | None]
_MOST_ROWS = 128  # more than any of these states needs, and dear to fit


class Relatives:
    """The shortest decompositions that follow from those which `known` gives for unit vectors."""

    def __init__(self, known: Known) -> None:
        self._known = known
        self._families: dict[complex, _Family] = {}

    def shortest(self, vector: np.ndarray) -> Terms | None:
        """Its own decomposition, unless a relative gives a shorter one."""
        return _shortest_of([self._known(vector), *self._from_relatives(vector)])

    def _from_relatives(self, vector: np.ndarray) -> Iterator[Terms | None]:
        n = qubits_of(len(vector))
        if n == 1:  # two terms always do, and asking the store is not free
            return
        if ratio := _ratio_of(vector):
            name = complex(np.round(ratio, 12))
            family = self._families.get(name) or _Family(ratio, self._known)
            self._families[name] = family
            for terms in (family.powers.get(n), family.cats.get(n)):
                yield terms and _fit(vector, terms.rows)
        else:
            for larger in _larger_powers(vector):
                terms = self._known(larger)
                yield terms and _measured_down(terms, larger, n)


class _Family:
    """The shortest decompositions of one qubit's powers and cats, by their number of qubits."""

    def __init__(self, ratio: complex, known: Known) -> None:
        self._ratio = ratio
        self.powers: dict[int, Terms] = {}
        self.cats: dict[int, Terms] = {}
        for n in range(2, MAX_QUBITS + 1):
            for is_cat in (False, True):
                if terms := known(_member(ratio, n, is_cat)):
                    self._offer(n, is_cat, terms.rows)
        self._measure_down()
        for n in range(2, MAX_QUBITS + 1):
            self._glue(n)
        self._measure_down()

    def _measure_down(self) -> None:
        for n in range(MAX_QUBITS, 1, -1):
            even = np.bitwise_count(np.arange(1 << n)) % 2 == 0
            if power := self.powers.get(n):
                self._offer(n, True, power.rows * even)
            if cat := self.cats.get(n):
                # The odd part is the even one under a Clifford on one qubit, where that exists.
                for turn in POWERS_OF_I:
                    flipped = (cat.rows.reshape(-1, 2)[:, ::-1] * [1, turn]).reshape(cat.size, -1)
                    self._offer(n, False, np.concatenate([cat.rows, flipped]))
                self._offer(n - 1, True, cat.rows[:, ::2])
                self._offer(n - 1, False, np.concatenate([cat.rows[:, ::2], cat.rows[:, 1::2]]))
            if power := self.powers.get(n):
                for bra in all_states(1):
                    self._offer(n - 1, False, power.rows.reshape(power.size, -1, 2) @ bra)

    def _glue(self, n: int) -> None:
        if abs(self._ratio**8 - 1) > EXACT:
            return
        weight = self._ratio**-2  # of <11| in the bra that joins two legs, where <00| has 1
        for legs, cat in list(self.cats.items()):
            for is_cat, others in ((False, self.powers), (True, self.cats)):
                if 2 < legs < n and (other := others.get(n + 2 - legs)):
                    left = cat.rows.reshape(cat.size, 1, -1, 2) * [1, np.round(weight)]
                    glued = left @ other.rows.reshape(other.size, 2, -1)
                    self._offer(n, is_cat, glued.reshape(-1, 1 << n))

    def _offer(self, n: int, is_cat: bool, rows: np.ndarray) -> None:
        table = self.cats if is_cat else self.powers
        if terms := _shortest_of([table.get(n), _fit(_member(self._ratio, n, is_cat), rows)]):
            table[n] = terms


def _member(ratio: complex, n: int, is_cat: bool) -> np.ndarray:
    weights = np.bitwise_count(np.arange(1 << n))
    vector = ratio**weights * (weights % 2 == 0 if is_cat else 1)
    return vector / np.linalg.norm(vector)


def _ratio_of(vector: np.ndarray) -> complex | None:
    """The r of which the vector is a power or a cat, if there is one."""
    n = qubits_of(len(vector))
    if abs(vector[0]) > NEGLIGIBLE:
        is_cat = abs(vector[1]) < NEGLIGIBLE
        ratio = complex(np.sqrt(vector[3] / vector[0]) if is_cat else vector[1] / vector[0])
        if _is_multiple(vector, _member(ratio, n, is_cat)):
            return ratio
    return None


def _larger_powers(vector: np.ndarray) -> Iterator[np.ndarray]:
    """The powers of its last factor that come after the vector, if it is one of them."""
    last = power = factor(vector, min(factor_masks(vector)))
    while len(power) < len(vector):
        power = np.kron(power, last)
    if len(power) == len(vector) and _is_multiple(vector, power):
        while len(vector := np.kron(vector, last)) <= 2**MAX_QUBITS:
            yield vector


def _is_multiple(vector: np.ndarray, unit: np.ndarray) -> bool:
    return bool(np.linalg.norm(vector - np.vdot(unit, vector) * unit) < EXACT)


def _measured_down(terms: Terms, vector: np.ndarray, n: int) -> Terms | None:
    """For the first n qubits of a product: the others give their likeliest outcome in Z."""
    outcomes = len(vector) >> n
    outcome = int(np.argmax(np.abs(vector).round(12))) % outcomes
    part = vector[outcome::outcomes]
    return _fit(part / np.linalg.norm(part), terms.rows[:, outcome::outcomes])


def _fit(vector: np.ndarray, rows: np.ndarray) -> Terms | None:
    """From multiples of stabiliser states, or zeros, if they span the vector."""
    rows = Terms.of(rows, np.ones(len(rows))).rows
    if not 0 < len(rows) <= _MOST_ROWS:
        return None
    terms = Terms.fitted(vector, rows)
    return terms if terms.distance(vector) < EXACT else None


def _shortest_of(found: Iterable[Terms | None]) -> Terms | None:
    return min(filter(None, found), key=lambda terms: terms.size, default=None)
