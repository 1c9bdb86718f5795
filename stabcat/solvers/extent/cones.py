"""Second-order cones |v| <= t, one for each state, as a pair of arrays with v real or complex."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np


class Cones(NamedTuple):
    t: np.ndarray
    v: np.ndarray

    def moved(self, step: np.ndarray | float, direction: Cones) -> Cones:
        return Cones(self.t + step * direction.t, self.v + step * direction.v)

    def dot(self, other: Cones) -> np.ndarray:
        return self.t * other.t + real_product(self.v, other.v)

    def determinant(self) -> np.ndarray:
        size = np.abs(self.v)
        return (self.t - size) * (self.t + size)

    def times(self, other: Cones) -> Cones:
        """The Jordan product."""
        return Cones(self.dot(other), self.t * other.v + other.t * self.v)

    def over(self, divisor: Cones) -> Cones:
        t = (divisor.t * self.t - real_product(divisor.v, self.v)) / divisor.determinant()
        return Cones(t, (self.v - t * divisor.v) / divisor.t)

    def room(self, direction: Cones) -> float:
        """The longest step along a direction that stays inside every cone."""
        root = np.sqrt(self.determinant())
        seen = boost(Cones(self.t / root, -self.v / root), direction)
        return 1 / max(float(((np.abs(seen.v) - seen.t) / root).max()), 1e-9)


def real_product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return (left.conj() * right).real


def boost(to: Cones, cones: Cones, factor: np.ndarray | float = 1.0) -> Cones:
    """The Lorentz boost that takes (1, 0) to a point of determinant 1, times a factor."""
    inner = real_product(to.v, cones.v)
    v = cones.v + (cones.t + inner / (1 + to.t)) * to.v
    return Cones(factor * (to.t * cones.t + inner), factor * v)
