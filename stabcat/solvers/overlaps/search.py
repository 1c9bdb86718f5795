"""The exact search for the stabiliser states that overlap a vector most, shared among workers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...reduction.group import Group
from ...reduction.permutations import exchange_links
from ...runtime.deadline import Deadline
from ...runtime.reporting import note
from ...runtime.workers import Workers
from ...stabiliser.counting import qubits_of
from ..checkpoint import Checkpoint
from .cover import KINDS, REAL_KINDS
from .dictionary import DICTIONARY_QUBITS, scan_dictionary
from .found import Found, UnfinishedSearch
from .orbits import first_of_orbits, new_orbits
from .tree import new_workspace, root_branches, walk

# By qubits, the tasks for each slot and the most in all: enough to balance the workers, to spread
# a better floor and to lose little in a kill, and few enough that their overhead does not count.
_TASKS = {7: (2, 16), 8: (8, 64), 9: (24, 512), 10: (192, 8192)}
# A complex branch of ten qubits takes seconds, so it is a task of its own.
_COMPLEX_TASKS = {**_TASKS, 10: (2560, 8192)}
_ROUNDING = 1e-14


class _Rules(NamedTuple):
    """What all tasks of one search share. `maps` are a group's `pauli_maps`."""

    unit: np.ndarray
    limit: int
    links: int
    maps: np.ndarray


def search(
    vector: np.ndarray,
    floor: float,
    limit: int,
    workers: Workers | None = None,
    deadline: Deadline | None = None,
    *,
    up_to_symmetry: bool = False,
    group: Group | None = None,
    checkpoints: Path | None = None,
    when_done: Callable[[Checkpoint], None] = Checkpoint.discard,
    report: Callable[[float, Found], None] | None = None,
) -> Found:
    """The `limit` best states whose squared overlap with the vector exceeds `floor`.

    A vector of real dtype is compared with real states alone. With `up_to_symmetry`, states
    that differ by an exchange of neighbouring qubits which keeps the vector may be left out, all
    but one; and so may those that differ by an element of a `group`, if that fixes the vector.
    The branches done are kept in the folder `checkpoints`, from where the same call resumes;
    `when_done` is left to discard that file. `report` is told the share done.
    Raises UnfinishedSearch unless every subtree has reported.

    >>> search(np.array([3.0, 0, 0, 4]), 10, 5).values.round(9)
    array([24.5 , 16.  , 12.25, 12.25, 12.25])
    """
    n, scale = qubits_of(len(vector)), float(np.vdot(vector, vector).real)
    if n <= DICTIONARY_QUBITS:
        return scan_dictionary(vector, floor, limit)
    if scale == 0:
        return Found.nothing(floor, limit)
    rules = _rules(vector / np.sqrt(scale), limit, up_to_symmetry, group)
    roots, _ = root_branches(floor / scale, _kinds(vector), rules.links, _workspace(rules.unit))
    roots = first_of_orbits(n, _kinds(vector), rules.maps, roots)
    checkpoint = Checkpoint(checkpoints, "search", vector, float(floor), *rules[1:])
    done, found = [], Found.nothing(floor, limit)
    if saved := checkpoint.load():
        done, found = saved[0].tolist(), found.including(*saved[1:])
        note(f"Resuming a search of which {len(done)} branches are done.")
    left = roots[~np.isin(roots, done)] if done else roots
    groups, parts = _shares(vector, left, 1 if workers is None else workers.slots)
    stop = np.zeros(1, np.int64) if deadline is None else deadline.flag

    def tasks() -> Iterator[tuple[Any, ...]]:
        for first in range(groups):
            for part in range(parts):
                yield rules, left[first::groups], part, parts, found.floor / scale, stop

    if workers is None or groups * parts == 1:
        outcomes = (search_subtrees(*task) for task in takewhile(lambda _: not stop[0], tasks()))
    else:
        outcomes = workers.run(search_subtrees, tasks(), deadline)  # type: ignore[assignment]
    reports: Counter[int] = Counter()
    try:
        for keys, values, finished in outcomes:
            found = found.including(keys, values * scale)
            reports.update(finished)
            done += [root for root in finished if reports[root] == parts]
            if done and checkpoint.is_due:
                checkpoint.save(np.array(done), found.keys, found.values)
            if report is not None:
                report(1 - (len(left) - reports.total() / parts) / len(roots), found)
        if reports.total() < len(left) * parts:
            raise UnfinishedSearch(found)
    except BaseException:
        if done:
            checkpoint.save(np.array(done), found.keys, found.values)
        raise
    when_done(checkpoint)
    return found


def _rules(unit: np.ndarray, limit: int, up_to_symmetry: bool, group: Group | None) -> _Rules:
    n, maps = qubits_of(len(unit)), np.zeros(0, np.int64)
    every_link = (1 << (n - 3)) - 1
    links = exchange_links(unit, _ROUNDING) & every_link if up_to_symmetry else 0
    # With every link, the orbits have little to add. Real states must stay real.
    if group is not None and group.levels and links != every_link:
        usable = (group.real or np.iscomplexobj(unit)) and group.fixes(unit)
        maps = group.pauli_maps if usable else maps
    return _Rules(unit, limit, links, maps)


def bound_without_search(vector: np.ndarray) -> float:
    """A proven bound on every squared overlap that needs no search."""
    scale = float(np.vdot(vector, vector).real)
    if qubits_of(len(vector)) <= DICTIONARY_QUBITS:
        return scan_dictionary(vector, 0.0, 1).search_bound
    unit = vector / np.sqrt(scale)
    return scale * min(1.0, root_branches(0.0, 0, 0, _workspace(unit))[1])


def search_subtrees(
    rules: _Rules, roots: np.ndarray, part: int, parts: int, floor: float, stop: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[int]]:
    """One task: the keys and values that `walk` finds, and the roots if it came to its end."""
    # Arrays that came over a network are read-only, which would compile the kernel again.
    vector, roots = np.array(rules.unit, np.complex128), np.array(roots)
    stop, kinds = np.require(stop, requirements="W"), _kinds(rules.unit)
    memory = _workspace(rules.unit), new_orbits(qubits_of(len(vector)), kinds, rules.maps)
    keys, values = walk(
        vector, roots, part, parts, floor, rules.limit, kinds, rules.links, *memory, stop
    )
    return keys, values, [] if stop[0] else roots.tolist()


def _shares(vector: np.ndarray, roots: np.ndarray, slots: int) -> tuple[int, int]:
    """Among how many tasks the root's branches are dealt out, and in how many parts each is."""
    tasks = _COMPLEX_TASKS if np.iscomplexobj(vector) else _TASKS
    for_each_slot, most = tasks.get(qubits_of(len(vector)), (1, 1))
    wanted = min(slots * for_each_slot, most)
    parts = min(wanted // max(1, len(roots)), 16 * slots) | 1 if slots > len(roots) // 16 else 1
    return min(len(roots), wanted), parts


def _kinds(vector: np.ndarray) -> int:
    return len(KINDS) if np.iscomplexobj(vector) else REAL_KINDS


def _workspace(unit: np.ndarray) -> Any:
    return new_workspace(unit, not np.iscomplexobj(unit))
