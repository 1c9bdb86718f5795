"""The exact search for the stabiliser states that Pauli weights value most, among workers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import takewhile

import numpy as np

from ...runtime.deadline import Deadline
from ...runtime.local_map import map_slices
from ...runtime.workers import Workers
from ...stabiliser.amplitudes import keys_of
from ...stabiliser.counting import state_count
from ...stabiliser.pauli_vector import pauli_columns, qubits_of_paulis, y_counts
from ..overlaps.found import Found, UnfinishedSearch
from .cells import LAST_QUBITS, deal_cells, keys_of_codes, sample_cell
from .screens import Screen, rounded_screen, spread_of, unrounded_screen
from .shortlist import Shortlist
from .tree import CROWDED, FINISHED, new_workspace, walk

_KEYS_FOR_A_THREAD = 4096
_SMALLEST_SAMPLE = 40


@dataclass(frozen=True, eq=False)
class Job:
    """What all the tasks of one pass have in common."""

    weights: np.ndarray
    screen: Screen
    both_signs: bool
    real: bool

    @property
    def n(self) -> int:
        return qubits_of_paulis(len(self.weights))


def price(
    weights: np.ndarray,
    floor: float,
    limit: int,
    workers: Workers | None = None,
    deadline: Deadline | None = None,
    *,
    both_signs: bool = True,
    real: bool = False,
    symmetric: bool = False,
    floor_is_close: bool = False,
    report: Callable[[float, Found], None] | None = None,
) -> Found:
    """The `limit` best states whose value exceeds `floor`, to float64 rounding.

    A state's value is the product of the weights with its Pauli vector, or with `both_signs`
    the size of that. `real` keeps to real states. `symmetric` promises that permuting qubits
    keeps the weights, and then all but one state of each orbit may be left out.
    `floor_is_close` spares the search for a higher one, which can cost a second pass. `report` is
    told the share done and the best state so far. Raises UnfinishedSearch if it is cut short.

    >>> price(np.array([0.5, 1, -2, 0]), 1, 5).values
    array([2.5, 1.5, 1.5])
    """
    weights, floor = np.array(weights, np.float64), float(floor)
    n = qubits_of_paulis(len(weights))
    if weights.shape != (4**n,) or n < 1 or limit < 1 or not np.isfinite(weights).all():
        raise ValueError("Pricing needs 4^n finite weights and a positive limit.")
    if n <= LAST_QUBITS:
        keys, places, signs = _dictionary(n, real)
        values = (weights[places] * signs).sum(axis=1)
        return Found.best_of(keys, np.abs(values) if both_signs else values, floor, limit)
    if real:
        weights[y_counts(n) & 1 == 1] = 0
    if (abs(weights[0]) if both_signs else weights[0]) + spread_of(weights) <= floor:
        return Found.nothing(floor, limit)

    stop = np.zeros(1, np.int64) if deadline is None else deadline.flag
    job = Job(weights, rounded_screen(weights), bool(both_signs), bool(real))
    shares = deal_cells(n, real, symmetric, _task_count(n, real, symmetric, workers))
    guess = floor if symmetric or floor_is_close else _guess_floor(job, floor, limit, stop)
    found = _pass(job, shares, Shortlist(guess, limit), workers, deadline, stop, report)
    if len(found) < limit and guess > floor:
        return _pass(job, shares, Shortlist(floor, limit), workers, deadline, stop, report)
    return found


def _pass(
    job: Job,
    shares: list[np.ndarray],
    best: Shortlist,
    workers: Workers | None,
    deadline: Deadline | None,
    stop: np.ndarray,
    report: Callable[[float, Found], None] | None,
) -> Found:
    room = min(best.limit, state_count(job.n, job.real))
    # Each task is drawn when a slot frees up, and so starts from the best floor known by then.
    tasks = ((job, share, best.floor, room, stop) for share in shares)
    if workers is None or len(shares) == 1:
        outcomes = (price_share(*task) for task in takewhile(lambda _: not stop[0], tasks))
    else:
        outcomes = workers.run(price_share, tasks, deadline)  # type: ignore[assignment]
    finished = 0
    for codes, values, complete in outcomes:
        best.add(codes, values)
        finished += complete
        if report is not None:
            report(finished / len(shares), _found(job.n, best, 1, None))
    found = _found(job.n, best, best.limit, workers)
    if finished < len(shares):
        raise UnfinishedSearch(found)
    return found


def _guess_floor(job: Job, floor: float, limit: int, stop: np.ndarray) -> float:
    """A higher floor that a sample expects about twice `limit` states to pass.

    A long list that starts from too low a floor is overwritten many times.
    """
    share, part = sample_cell(job.n, job.real)
    wanted = int(2 * limit * part)
    if wanted < _SMALLEST_SAMPLE or 2 * limit > state_count(job.n, job.real):
        return floor
    _, values, _ = price_share(job, share, floor, wanted, stop)
    # States that tie with the sample's last must still pass.
    lowest = float(values.min()) - 4 * job.screen.tie if len(values) == wanted else floor
    return max(floor, lowest)


def price_share(
    job: Job, share: np.ndarray, floor: float, limit: int, stop: np.ndarray
) -> tuple[np.ndarray, np.ndarray, bool]:
    """One task: the codes and values that `walk` finds, and whether it came to its end."""
    # Arrays that came over a network are read-only, which would compile the kernel again.
    weights, levels, share, stop = (
        np.require(array, requirements="W")
        for array in (job.weights, job.screen.levels, share, stop)
    )
    screen = job.screen._replace(levels=levels)
    space = new_workspace(job.n, levels.dtype, limit)
    count, status = walk(weights, screen, share, floor, job.both_signs, job.real, space, stop)
    if status == CROWDED:
        return price_share(
            replace(job, screen=unrounded_screen(weights)), share, floor, limit, stop
        )
    return space.codes[:count], space.values[:count], status == FINISHED


def _task_count(n: int, real: bool, symmetric: bool, workers: Workers | None) -> int:
    """Enough to balance the workers and spread a better floor, and none under a millisecond."""
    states = state_count(n, real) >> (n if symmetric else 0)
    slots = 1 if workers is None else workers.slots
    return max(1, min(states >> 26, max(8 * slots, states >> 37), 8192))


def _found(n: int, best: Shortlist, limit: int, workers: Workers | None) -> Found:
    """The first `limit` of the shortlist, with their keys."""
    if limit == 1 and len(best.values):
        order = np.array([best.values.argmax()])
    else:
        order = np.argsort(-best.values)
    codes, values = best.codes.take(order, axis=0), best.values[order]
    slices = len(codes) // _KEYS_FOR_A_THREAD
    keys = map_slices(lambda part: keys_of_codes(n, codes[part]), len(codes), slices, workers)
    floor = float(values[-1]) if len(values) == limit else best.floor
    return Found(np.concatenate(keys), values, floor, limit)


@cache
def _dictionary(n: int, real: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    keys = keys_of(n, range(state_count(n)))
    places, signs = pauli_columns(n, keys)
    wanted = ~(y_counts(n)[places] & 1).any(axis=1) if real else slice(None)
    return keys[wanted], places[wanted], signs[wanted]
