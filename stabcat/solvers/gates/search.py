"""The Cliffords that overlap a vector most: all of them, or those that a beam search meets."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from ...stabiliser.amplitudes import POWERS_OF_I
from ...stabiliser.counting import qubits_of
from .dictionary import Dictionary, Supports, spans
from .tree import CELLS, CHOICES, ROOT, SPAN, children, children_above, quarter_turns, sums_over

_ENTRIES_AT_ONCE = 60_000  # so that the nodes of one call stay in the cache
_ENTRIES_OF_A_TASK = 64
_NO_LIMIT = 1 << 20


class Found(NamedTuple):
    """Cliffords, a row each, with the sizes of their overlaps in descending order.

    No Clifford's overlap exceeds `search_bound`, which is infinite if nothing was proved.
    """

    rows: np.ndarray
    sizes: np.ndarray
    search_bound: float


class _Nodes(NamedTuple):
    parts: np.ndarray
    marks: np.ndarray
    supports: Supports

    @property
    def size(self) -> int:
        return self.parts.shape[1]

    def below(self, picks: np.ndarray) -> _Nodes:
        outputs = (1 << self.supports.hadamards) - 1
        return _Nodes(*children(self.parts, self.marks, picks, outputs), self.supports)


class Search:
    """One search for at most `limit` Cliffords whose overlaps have sizes above `floor`."""

    def __init__(
        self, dictionary: Dictionary, vector: np.ndarray, floor: float, limit: int
    ) -> None:
        self._dictionary, self._vector = dictionary, vector
        self._floor, self._limit = float(floor), limit
        self._rows, self._sizes = [np.empty((0, len(vector)), complex)], [np.empty(0)]
        self._lock = threading.Lock()

    def exhaustive(
        self,
        workers: Workers,
        deadline: Deadline | None = None,
        report: Callable[[int], None] = lambda tasks: None,
    ) -> Found:
        deadline = deadline or Deadline()
        if np.linalg.norm(self._vector) > self._floor:
            tasks = ((nodes, deadline) for nodes in self._tasks(deadline))
            for done, _ in enumerate(workers.local.run(self._descend, tasks, deadline), 1):
                report(done)
        return self._found(np.inf if deadline.expired else 0.0)

    def beam(self, width: int, generator: np.random.Generator) -> Found:
        """Keep only the nodes with the largest bounds, among which good Cliffords stand out.

        They stand out more in some variables than in others, so those are drawn anew each time.
        """
        dropped = 0.0
        for supports in self._dictionary.supports:
            roots, _, cut = _best(*self._roots_above(supports), width)
            some = supports._replace(places=supports.places[roots])
            some = some if self._dictionary.cells else _shuffled(some, generator)
            nodes, dropped = self._roots(some, np.arange(len(roots))), max(dropped, cut)
            while len(nodes.marks) and nodes.size > 1:
                picks, cut = self._best_children(nodes, width)
                nodes, dropped = nodes.below(picks), max(dropped, cut)
            self._keep(nodes)
        return self._found(dropped)

    def _best_children(self, nodes: _Nodes, width: int) -> tuple[np.ndarray, float]:
        picks, bounds, cut = np.empty(0, np.int64), np.empty(0), 0.0
        for columns in _ranges(len(nodes.marks), nodes.size):
            more = self._above(nodes, columns, max(self._floor, cut))
            picks, bounds = np.append(picks, more[0]), np.append(bounds, more[1])
            if len(picks) > 2 * width:
                picks, bounds, cut = _best(picks, bounds, width)
        picks, _, last_cut = _best(picks, bounds, width)
        return np.sort(picks), max(cut, last_cut)

    def _roots_above(self, supports: Supports) -> tuple[np.ndarray, np.ndarray]:
        """The supports whose 1-norms exceed the floor, and those norms."""
        sizes = np.abs(self._vector) / np.sqrt(supports.places.shape[1])
        norms = sums_over(sizes, supports.places)
        return (roots := np.flatnonzero(norms > self._floor)), norms[roots]

    def _roots(self, supports: Supports, roots: np.ndarray) -> _Nodes:
        places = np.ascontiguousarray(supports.places[roots].T)
        scaled = self._vector / np.sqrt(len(places))
        marks = np.full((len(roots), CHOICES + qubits_of(len(places))), _NO_LIMIT)
        marks[:, ROOT], marks[:, CELLS] = roots, self._dictionary.cells
        marks[:, SPAN] = supports.hadamards > 0
        return _Nodes(np.stack([scaled.real, -scaled.imag]).take(places, axis=1), marks, supports)

    def _above(
        self, nodes: _Nodes, columns: tuple[int, int], floor: float
    ) -> tuple[np.ndarray, np.ndarray]:
        rules = (1 << nodes.supports.hadamards) - 1, 2 - self._dictionary.real
        return children_above(nodes.parts, nodes.marks, columns, rules, floor)

    def _children(self, nodes: _Nodes, deadline: Deadline) -> Iterator[_Nodes]:
        picks, bounds = self._above(nodes, (0, len(nodes.marks)), self._floor)
        for start, stop in _ranges(len(picks), nodes.size // 2):
            if deadline.expired:
                return
            yield nodes.below(picks[start:stop][bounds[start:stop] > self._floor])

    def _tasks(self, deadline: Deadline) -> Iterator[_Nodes]:
        def split(nodes: _Nodes, levels: int) -> Iterator[_Nodes]:
            if nodes.size <= _ENTRIES_OF_A_TASK or not levels:
                yield nodes
            else:
                for some in self._children(nodes, deadline):
                    yield from split(some, levels - 1)

        for supports in self._dictionary.supports:
            roots, _ = self._roots_above(supports)
            for start, stop in _ranges(len(roots), supports.places.shape[1]):
                yield from split(self._roots(supports, roots[start:stop]), 2)

    def _descend(self, nodes: _Nodes, deadline: Deadline) -> None:
        if nodes.size == 1:
            self._keep(nodes)
        else:
            for some in self._children(nodes, deadline):
                self._descend(some, deadline)

    def _keep(self, leaves: _Nodes) -> None:
        if not len(leaves.marks):
            return
        sizes = np.hypot(*leaves.parts[:, 0])
        best, sizes, cut = _best(np.arange(len(sizes)), sizes, self._limit)
        marks = leaves.marks[best]
        places = leaves.supports.places[marks[:, ROOT]]
        rows = np.zeros((len(marks), len(self._vector)), complex)
        units = POWERS_OF_I[quarter_turns(marks)]
        np.put_along_axis(rows, places, units / np.sqrt(places.shape[1]), axis=1)
        with self._lock:
            self._rows.append(rows)
            self._sizes.append(sizes)
            self._floor = max(self._floor, cut)
            if sum(map(len, self._sizes)) > 2 * self._limit:
                self._shorten()

    def _shorten(self) -> None:
        rows, sizes = np.concatenate(self._rows), np.concatenate(self._sizes)
        order = np.argsort(-sizes, kind="stable")
        self._floor = max([self._floor, *sizes[order[self._limit :][:1]].tolist()])
        self._rows, self._sizes = [rows[order[: self._limit]]], [sizes[order[: self._limit]]]

    def _found(self, dropped: float) -> Found:
        self._shorten()
        (rows,), (sizes,) = self._rows, self._sizes
        rows = rows.real.copy() if self._dictionary.real else rows
        return Found(rows, sizes, max([self._floor, dropped, *sizes[:1].tolist()]))


def _ranges(count: int, size: int) -> Iterator[tuple[int, int]]:
    step = max(1, _ENTRIES_AT_ONCE // size)
    return ((start, min(start + step, count)) for start in range(0, count, step))


def _best(
    items: np.ndarray, bounds: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray, float]:
    """Those with the largest bounds, their bounds, and the largest bound of the others."""
    if len(items) <= count:
        return items, bounds, 0.0
    order = np.argpartition(-bounds, count)
    return items[order[:count]], bounds[order[:count]], float(bounds[order[count]])


def _shuffled(supports: Supports, generator: np.random.Generator) -> Supports:
    """After a random linear change of the variables that are fixed first."""
    variables = qubits_of(supports.places.shape[1])
    columns = 1 << np.arange(variables)
    leading = columns[-supports.hadamards :]
    for target, source in generator.integers(len(leading), size=(4 * variables, 2)).tolist():
        leading[target] ^= leading[source] * (target != source)
    return supports._replace(places=supports.places[:, spans(columns)])
