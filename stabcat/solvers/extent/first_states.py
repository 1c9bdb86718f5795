"""The states of the first master, and the witnesses that come to light in choosing them."""

from __future__ import annotations

import numpy as np

from ...runtime.deadline import Deadline
from .climber import Climber
from .lower_bound import LowerBound
from .product_witness import product_witness
from .spaces import FullSpace
from .start import Hint

_FROM_A_WITNESS = 1.5  # in the climber's units
_PROMISING_PRODUCT = 0.9


def first_states(climber: Climber, lower: LowerBound, hint: Hint | None) -> np.ndarray:
    """Those of a hint, and those that its witness, or else the target, overlaps most."""
    space = climber.space
    if hint is None or not len(hint.keys) or hint.witness is None:
        found = climber.from_computational(space.vector)
        lower.consider(space.vector, max(found.search_bound, np.abs(space.vector).max() ** 2))
        return found.keys if hint is None else np.concatenate([hint.keys, found.keys])
    keys = space.distinct(np.concatenate([space.spanning, hint.keys]))
    found = climber.quickly(hint.witness, keys)
    reached = np.abs(space.amplitudes(keys) @ hint.witness.conj()).max() ** 2
    lower.consider(hint.witness, max([reached, *found.values[:1]]))
    return np.concatenate([keys, found.keys[: int(_FROM_A_WITNESS * climber.unit)]])


def product_states(space: FullSpace, lower: LowerBound, deadline: Deadline) -> np.ndarray:
    """A basis that the best product witness overlaps most, if that witness is any good."""
    wanted = lower.value if deadline.expired else _PROMISING_PRODUCT * lower.hope
    product = product_witness(space.vector, wanted)
    if product is None:
        return space.computational[:0]
    lower.accept(product.vector, 1.0)
    return space.keys(product.basis())
