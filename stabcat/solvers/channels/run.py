"""Column generation for a channel: that of a state's robustness, with a pass for each sign."""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import Any, cast

import numpy as np

from ...reduction.embedding import Embedding
from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from ...stabiliser.pauli_action import hadamard
from ..overlaps.found import Found, UnfinishedSearch
from ..pricing.screens import spread_of
from ..pricing.search import price
from ..robustness.candidates import Candidates
from ..robustness.state_run import StateRun
from .space import ChannelSpace


class ChannelRun(StateRun):
    """Its short cuts hold too, as only a Clifford's state can be near that of a channel."""

    def __init__(
        self, space: ChannelSpace, gap: float, workers: Workers, deadline: Deadline
    ) -> None:
        super().__init__(cast(Any, space), gap, workers, deadline, None)
        self.pricer = cast(Any, _Pricer(space, workers.local, deadline))

    def offer_dual(self, dual: np.ndarray, largest: float | None) -> None:
        if largest is None:
            largest = max(side[0] + spread_of(side) for side in self.space.weights(dual))
        super().offer_dual(dual, largest)


class _Pricer:
    def __init__(self, space: ChannelSpace, workers: Workers, deadline: Deadline) -> None:
        self._space, self._means, self.passes = space, (workers, deadline), 0
        self._qubits = space.n - space.split
        blocks, places = np.divmod(np.arange(len(space.rho)), 1 << self._qubits)
        self._blocks = [Embedding(places, (blocks == b) + 0j) for b in range(1 << space.split)]

    def exact(
        self, dual: np.ndarray, floor: float, limit: int, tell: Callable[[str], None]
    ) -> Candidates:
        """The best states of either sign and any block, with a bound on all if the passes end."""
        tell("exhaustive search")
        weights = [self._by_block(side) for side in self._space.weights(dual)]
        rules = {"both_signs": False, "real": self._space.real, "symmetric": self._space.symmetric}
        lists: list[tuple[Found, int, Embedding]] = []
        values, is_complete = np.empty(0), True
        for side, block in product(range(2), range(len(self._blocks))):
            try:
                found = price(weights[side][block], floor, limit, *self._means, **cast(Any, rules))
            except UnfinishedSearch as unfinished:
                found, is_complete = unfinished.found, False
            lists.append((found, 1 - 2 * side, self._blocks[block]))
            values = np.append(values, found.values)
            if len(values) >= limit:
                floor = float(np.partition(values, -limit)[-limit])
        states = np.concatenate([self._states(*each, floor) for each in lists])
        order = np.argsort(-values[values >= floor], kind="stable")[:limit]
        self.passes += is_complete
        largest = float(values.max(initial=floor)) if is_complete else None
        return Candidates(states[order], values[values >= floor][order], largest)

    def _by_block(self, weights: np.ndarray) -> np.ndarray:
        """Within a block, each Z on the leading qubits is a sign."""
        size = 1 << self._qubits
        table = weights.reshape(-1, len(self._blocks), size)[:size].swapaxes(0, 1)
        return hadamard(table.reshape(len(self._blocks), -1))

    def _states(self, found: Found, sign: int, block: Embedding, floor: float) -> np.ndarray:
        keys = found.keys[found.values >= floor]
        keys = block.lift_keys(self._qubits, keys) if len(keys) else keys
        return np.column_stack([keys, np.full(len(keys), sign)])
