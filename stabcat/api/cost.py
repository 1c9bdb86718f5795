"""Lower bounds on the magic states that a state, a gate or a circuit takes."""

from __future__ import annotations

from typing import Any, Unpack

from ..computing.cost import Cost, find_cost
from ..computing.options import Options


def cost(state: Any, *, time_limit: float | None = 30, **options: Unpack[Options]) -> Cost:
    """The fewest T states, and the fewest CCZ states, that could make a state, from below.

    With `gate`, the input is a gate, a circuit's unitary or a channel. The bounds are for exact
    protocols that always succeed, with any Cliffords, ancillas and adaptive Pauli measurements.

    The measures share `time_limit` seconds. One that is cut short still gives a true bound. Their
    results, and those of the resource states, are saved and reused like any others.

    >>> toffoli = cost("ccx", gate=True, fresh=True, save=False)
    >>> toffoli.t, toffoli.ccz
    (4, 1)
    """
    return find_cost(state, time_limit, options)
