"""A run for a state's robustness, with the short cuts that its place in the polytope allows."""

from __future__ import annotations

import numpy as np

from ...stabiliser.counting import state_count
from .candidates import Candidates
from .linear_run import LinearRun
from .mixtures import complete_mixture, from_one_basis, pursue
from .survey import Survey

# The fidelity from which one stabiliser state dominates.
_NEAR = 0.8
# The robustness of what that state leaves, over its Frobenius norm, is about this.
_COST_OF_A_RESIDUAL = 5.0
# A pass over so many stabiliser states lists this many more, in units of the rows, to this floor.
_DEAR_STATES, _SURVEYED, _SURVEY_FLOOR = 1e10, 24, 0.86


class StateRun(LinearRun):
    # The Pauli vector of the dominant stabiliser state, if there is one.
    _nearest: np.ndarray | None = None
    _survey: Survey | None = None

    def improve_start(self) -> None:
        space, size = self.space, len(self.space.rho)
        if space.symmetric:
            return
        nearest = space.columns(self.states[:1]).combination(np.ones(1))
        if (fidelity := float(nearest @ space.target) / size) > _NEAR:
            # From here the steps are the same, in units of the scale, however small the noise.
            self._nearest, self.dual = nearest, nearest / size
            distance = float(np.linalg.norm(space.target - fidelity * nearest)) / size**0.5
            self.scale = max(_COST_OF_A_RESIDUAL * distance, 1e-12)
            self.offer_weights(fidelity * np.eye(1, len(self.states))[0])
        if self.lower <= 1 + self.gap and not self.certified:
            means = (lambda dual: self.favourites(dual).states, self.deadline)
            if mixture := from_one_basis(space, self.states) or pursue(space, self.states, *means):
                self.offer_terms(mixture[0], space.columns(mixture[0]), mixture[1])

    def offer_dual(self, dual: np.ndarray, largest: float | None) -> None:
        """Also offer its mixture with the nearest state's projector.

        That values every other state between 0 and 1/2. So it takes away their excess, at a price
        in proportion to the noise, where scaling would lose that share of the whole robustness.
        """
        super().offer_dual(dual, largest)
        if largest and self._nearest is not None and 0 < (own := self._nearest @ dual) < largest:
            share = 2 * (largest - own)
            super().offer_dual(dual + share * self._nearest / len(self.space.rho), own + share)

    def solve_master(self) -> None:
        if (first_order := self.first_order) is not None and self.rounds == 1:
            first_order.free = self._nearest
        super().solve_master()
        if first_order is None:
            return
        if self._nearest is not None:
            # Its weight is surely positive, so the steps left it free, and it is fitted now.
            residual = self.space.target - self.columns.combination(self.weights)
            weights = self.weights.copy()
            weights[weights.argmax()] += self._nearest @ residual / len(self.space.rho)
            self.offer_weights(weights)
        elif self._looks_inside():
            first_order.free = self.identity
            self._try_mixture()
        else:
            first_order.free = None

    def _looks_inside(self) -> bool:
        """Whether the weights leave some of the trace unspent, and none is negative.

        Inside the polytope the optimal dual is the identity, which ranks no state above another.
        So the trace is then left free, and a mixture of whole bases makes up the rest of it.
        """
        unspent, negative = 1 - self.weights.sum(), self.weights[self.states[:, 2] < 0].sum()
        return bool(self.lower <= 1 + self.gap and unspent > max(100 * negative, 1e-3))

    def _try_mixture(self) -> None:
        positive = self.states[:, 2] > 0
        if mixture := complete_mixture(self.space, self.states[positive], self.weights[positive]):
            self.offer_terms(mixture[0], self.space.columns(mixture[0]), mixture[1])

    def exact_pass(self, dual: np.ndarray, floor: float, limit: int) -> Candidates:
        """A dear pass lists many more states than were asked for, to serve later rounds too."""
        if self._passes_are_dear:
            found = super().exact_pass(
                dual, min(floor, _SURVEY_FLOOR), limit + _SURVEYED * self.unit
            )
        else:
            found = super().exact_pass(dual, floor, limit)
        if found.unlisted is not None and not self.space.symmetric:
            self._survey = Survey(self.space, dual, found.states, found.unlisted)
        return Candidates(found.states[:limit], found.values[:limit], found.largest)

    def price(self, inside: float) -> Candidates:
        if (survey := self._survey) is None:
            return super().price(inside)
        is_enough = survey.bound_on_unlisted(self.dual) <= inside
        if is_enough or (self._passes_are_dear and not survey.is_stale(self.dual)):
            found = survey.price(self.dual, self.listing()[1])
            self.offer_dual(self.dual, found.largest)
            if is_enough or not self.wants_proof(float(found.values.max(initial=0)) - inside):
                return found
        return super().price(inside)

    @property
    def _passes_are_dear(self) -> bool:
        """Beside a first-order round, though not so dear that climbing stands in for them."""
        is_quick = state_count(self.space.n, self.space.real) < _DEAR_STATES
        return not (is_quick or self.climbs or self.iterate is not None)
