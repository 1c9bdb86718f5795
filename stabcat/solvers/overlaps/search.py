"""The exact search for the stabiliser states that overlap a vector most, shared among workers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import Any

import numpy as np

from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from ...stabiliser.counting import qubits_of
from ..symmetry import exchange_links
from .cover import KINDS, REAL_KINDS
from .dictionary import DICTIONARY_QUBITS, scan_dictionary
from .found import Found, UnfinishedSearch
from .tree import new_workspace, root_branches, walk

# By qubits, the tasks for each slot and the most in all: enough to balance the workers and to
# spread a better floor, and few enough that their overhead does not count.
_TASKS = {7: (2, 16), 8: (8, 64), 9: (24, 512), 10: (192, 8192)}


def search(
    vector: np.ndarray,
    floor: float,
    limit: int,
    workers: Workers | None = None,
    deadline: Deadline | None = None,
    *,
    up_to_symmetry: bool = False,
    report: Callable[[float, Found], None] | None = None,
) -> Found:
    """The `limit` best states whose squared overlap with the vector exceeds `floor`.

    A vector of real dtype is compared with real states alone. With `up_to_symmetry`, states
    that differ by a permutation of qubits which keeps the vector may be left out, all but one.
    `report` is told the share done. Raises UnfinishedSearch unless every subtree has reported.

    >>> search(np.array([3.0, 0, 0, 4]), 10, 5).values.round(9)
    array([24.5 , 16.  , 12.25, 12.25, 12.25])
    """
    n, scale = qubits_of(len(vector)), float(np.vdot(vector, vector).real)
    if n <= DICTIONARY_QUBITS:
        return scan_dictionary(vector, floor, limit)
    found = Found.nothing(floor, limit)
    if scale == 0:
        return found
    unit = vector / np.sqrt(scale)
    links = exchange_links(vector) & ((1 << (n - 3)) - 1) if up_to_symmetry else 0
    roots, _ = root_branches(floor / scale, _kinds(unit), links, _workspace(unit))
    shares = _shares(n, roots, 1 if workers is None else workers.slots)
    stop = np.zeros(1, np.int64) if deadline is None else deadline.flag

    def tasks() -> Iterator[tuple[Any, ...]]:
        for share in shares:
            yield unit, *share, found.floor / scale, limit, links, stop

    if workers is None or len(shares) == 1:
        outcomes = (search_subtrees(*task) for task in takewhile(lambda _: not stop[0], tasks()))
    else:
        outcomes = workers.run(search_subtrees, tasks(), deadline)  # type: ignore[assignment]
    finished = 0
    for keys, values, complete in outcomes:
        found = found.including(keys, values * scale)
        finished += complete
        if report is not None:
            report(finished / len(shares), found)
    if finished < len(shares):
        raise UnfinishedSearch(found)
    return found


def spectral_ceiling(vector: np.ndarray) -> float:
    """A proven bound on every squared overlap that needs no search."""
    scale = float(np.vdot(vector, vector).real)
    if qubits_of(len(vector)) <= DICTIONARY_QUBITS:
        return scan_dictionary(vector, 0.0, 1).ceiling
    unit = vector / np.sqrt(scale)
    return scale * min(1.0, root_branches(0.0, 0, 0, _workspace(unit))[1])


def search_subtrees(
    unit: np.ndarray,
    roots: np.ndarray,
    part: int,
    parts: int,
    floor: float,
    limit: int,
    links: int,
    stop: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, bool]:
    """One task: the keys and values that `walk` finds, and whether it came to its end."""
    # Arrays that came over a network are read-only, which would compile the kernel again.
    vector, roots = np.array(unit, np.complex128), np.array(roots)
    stop = np.require(stop, requirements="W")
    keys, values = walk(
        vector, roots, part, parts, floor, limit, _kinds(unit), links, _workspace(unit), stop
    )
    return keys, values, not stop[0]


def _shares(n: int, roots: np.ndarray, slots: int) -> list[tuple[np.ndarray, int, int]]:
    """The root's branches dealt out to tasks; for many workers each is split as well."""
    for_each_slot, most = _TASKS.get(n, (1, 1))
    wanted = min(slots * for_each_slot, most)
    groups = min(len(roots), wanted)
    parts = wanted // max(1, len(roots)) | 1 if slots > len(roots) // 16 else 1
    return [(roots[first::groups], part, parts) for first in range(groups) for part in range(parts)]


def _kinds(vector: np.ndarray) -> int:
    return len(KINDS) if np.iscomplexobj(vector) else REAL_KINDS


def _workspace(unit: np.ndarray) -> Any:
    return new_workspace(unit, not np.iscomplexobj(unit))
