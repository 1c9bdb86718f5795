"""A shortlist of stabiliser states, ranked by their squared overlap with one vector."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Found:
    """The keys of at most `limit` distinct states, and their squared overlaps, descending.

    `floor` is what another state must exceed to join: the floor that was asked for, or the last
    value of a full list. When an exact method returns one, no state left out exceeds it.
    """

    keys: np.ndarray
    values: np.ndarray
    floor: float
    limit: int

    @classmethod
    def nothing(cls, floor: float, limit: int) -> Found:
        return cls(np.empty((0, 2), np.int64), np.empty(0), floor, limit)

    @classmethod
    def best_of(cls, keys: np.ndarray, values: np.ndarray, floor: float, limit: int) -> Found:
        return cls.nothing(floor, limit).including(keys, values)

    def including(self, keys: np.ndarray, values: np.ndarray) -> Found:
        wanted = values > self.floor
        if not wanted.any():
            return self
        keys = np.concatenate([self.keys, keys[wanted]])
        values = np.concatenate([self.values, values[wanted]])
        order = first_occurrences(keys)
        order = order[np.argsort(-values[order], kind="stable")][: self.limit]
        floor = float(values[order[-1]]) if len(order) == self.limit else self.floor
        return Found(keys[order], values[order], floor, self.limit)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def search_bound(self) -> float:
        """The largest value, or the floor if there is none: after an exact method, a bound."""
        return float(self.values[0]) if len(self) else self.floor


class UnfinishedSearch(Exception):
    """Time ran out. `found` holds real states, but says nothing about the others."""

    def __init__(self, found: Found) -> None:
        super().__init__()
        self.found = found


def first_occurrences(keys: np.ndarray) -> np.ndarray:
    """The place of each distinct key's first occurrence, in the order of the keys' ids."""
    order = np.lexsort(keys.T[::-1])
    ordered = keys[order]
    return order[np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))[: len(keys)]]
