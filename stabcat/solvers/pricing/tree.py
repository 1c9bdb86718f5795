"""The depth-first walk over the cells. docs/methods/pricing.md says why it misses nothing."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...runtime import simd
from ...runtime.compiling import inner_kernel, kernel
from ...stabiliser.bits import leading_bit
from ...stabiliser.signed_paulis import fill_group
from .cells import (
    LANE_QUBITS,
    LANES,
    LAST_QUBITS,
    fill_cell_generators,
    free_bits,
    links_after,
    next_choice,
    pack_choices,
)
from .last_qubits import list_states, promising_tops, room_of
from .nodes import fill_child, fill_root, new_nodes, start_of
from .screens import Screen
from .shortlist import offer

FINISHED, STOPPED, CROWDED = range(3)
_TICKET, _CREDIT = range(2)
# A recheck that fails costs one credit. A node, or one that succeeds, earns some.
_FREE_RECHECKS = 100_000


class Workspace(NamedTuple):
    """One task's memory. `codes` and `values` are the heap of its best states.

    `choices` and `links` have an entry for each level. `tally` counts the root's choices so far,
    and the credit for rechecks.
    """

    nodes: np.ndarray
    choices: np.ndarray
    links: np.ndarray
    tally: np.ndarray
    hits: np.ndarray
    generators: np.ndarray
    group: np.ndarray
    codes: np.ndarray
    values: np.ndarray


def new_workspace(n: int, dtype: np.dtype, limit: int) -> Workspace:
    integers = (np.zeros(size, np.int64) for size in (n + 1, n + 1, 2, 513, n, 1 << n, (limit, 2)))
    return Workspace(new_nodes(n, dtype), *integers, np.empty(limit))  # type: ignore[call-arg]


@inner_kernel
def _cuts(floor: float, identity: float, both_signs: bool, screen: Screen) -> tuple[Any, Any]:
    """What a level, or minus a level, must exceed if its state is to exceed the floor."""
    like, most = simd.zeros_for(screen.levels, LANES), screen.most
    upper = (floor - identity + screen.tie) * screen.scale - screen.margin
    lower = (floor + identity + screen.tie) * screen.scale - screen.margin if both_signs else most
    if screen.levels.itemsize == 2:
        upper, lower = np.floor(upper), np.floor(lower)
    upper, lower = min(max(upper, -most), most), min(max(lower, -most), most)
    return simd.splat(upper, like), simd.splat(lower, like)


@inner_kernel
def _value(weights: np.ndarray, rows: int, label: int, space: Workspace) -> float:
    """The recheck of one state, from the float64 weights."""
    fill_cell_generators(rows, label, space.generators)
    fill_group(space.generators, space.group)
    total = 0.0
    for place in range(1, len(space.group)):
        element = space.group[place]
        total += weights[np.uint64(element >> 1)] * (1 - 2 * (element & 1))
    return weights[0] + total


@inner_kernel
def _next_hits(
    m: int, unit: np.ndarray, real: bool, cuts: Any, space: Workspace, stop: np.ndarray
) -> int:
    """Walk on from level m until some states pass a cut. Returns their count, or 0 at the end.

    `choices[level]` is the choice last taken there, or -1 before the first.
    """
    n, nodes, choices, links = len(space.generators), space.nodes, space.choices, space.links
    pattern, part, parts, tally = unit[0], unit[2], unit[3], space.tally
    while m <= n and not stop[0]:
        free = free_bits(m, pattern, real)
        choice = next_choice(m, choices[m], free, choices, links)
        if m == LAST_QUBITS + 1:
            tops = 0
            while choice >= 0:
                tops = promising_tops(0, nodes, pattern, choice, cuts)
                if tops:
                    break
                choice = next_choice(m, choice, free, choices, links)
        choices[m] = choice
        if choice < 0:
            m += 1
            continue
        tally[_TICKET] += m == n
        if m == n and tally[_TICKET] % parts != part:
            continue
        bound = fill_child(m, pattern, choice, nodes)
        if m == LAST_QUBITS + 1:
            count = list_states(pattern, real, tops, cuts, nodes, space.hits)
            if count:
                return count
        elif simd.above(bound, room_of(simd.load(nodes, start_of(m - 1), bound), cuts)):
            m -= 1
            choices[m], links[m] = -1, links_after(choice, links[m + 1])
            tally[_CREDIT] += 1
    return 0


@kernel
def walk(
    weights: np.ndarray,
    screen: Screen,
    share: np.ndarray,
    floor: float,
    both_signs: bool,
    real: bool,
    space: Workspace,
    stop: np.ndarray,
) -> tuple[int, int]:
    """Put a share's best states above the floor on the heap. Returns their count and a status.

    It gives up as CROWDED if int16 cannot tell the floor from very many states under it.
    """
    n, choices, tally, count = len(space.generators), space.choices, space.tally, 0
    distinct = (1 << (1 << (min(n, LANE_QUBITS) - LAST_QUBITS))) - 1
    tally[_CREDIT] = _FREE_RECHECKS
    for unit in share:
        fill_root(n, unit[0], screen.levels, space.nodes)
        m, choices[n], space.links[n], tally[_TICKET] = n, -1, unit[1], 0
        while True:
            cuts = _cuts(floor, weights[0], both_signs, screen)
            hits = _next_hits(m, unit, real, cuts, space, stop)
            if not hits:
                break
            m = LAST_QUBITS + 1
            first_rows, first_label = pack_choices(n, unit[0], choices)
            for hit in range(hits):
                lanes, last = space.hits[hit] & distinct, space.hits[hit] >> LANES
                while lanes:
                    lane = leading_bit(lanes)
                    lanes ^= 1 << lane
                    rows, label = first_rows | last >> 3, first_label | lane << 3 | last & 7
                    value = _value(weights, rows, label, space)
                    value = abs(value) if both_signs else value
                    tally[_CREDIT] += 2 if value > floor else -1
                    if value > floor:
                        count = offer(space.codes, space.values, count, rows, label, value)
                        floor = space.values[0] if count == len(space.values) else floor
            if tally[_CREDIT] < 0 and space.nodes.itemsize == 2:
                return count, CROWDED
        if stop[0]:
            return count, STOPPED
    return count, FINISHED
