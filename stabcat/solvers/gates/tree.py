"""One level of the tree of quadratic forms, for many nodes at once.

A node is a vector v, and its value is the largest |sum of i^q(x) v(x)| over the forms q. Fixing the
terms of q in the leading variable gives the child v(0, x) + i^a (-1)^(b.x) v(1, x), whose value is
at most its 1-norm. Two Walsh-Hadamard transforms give the 1-norms of all the children.

`parts[0]` and `parts[1]` hold real and imaginary parts, a node a column, so that the inner loops
run across nodes. A row of `marks` has what limits a node's children:

    ROOT     the support that it came from
    SPAN     a bit for each value of b's lowest bits that would make the Clifford singular
    CELLS    bit i says that variables i and i + 1 can still be exchanged
    CHOICES  from here on, 4 b + a for each variable that is fixed, and for each of the others the
             most that 4 |b| + a may be, since of exchangeable variables the largest goes first

A *pick* names a child by its parent's column and its 4 b + a.
"""

from __future__ import annotations

import numpy as np

from ...runtime.compiling import inner_kernel, kernel
from ...stabiliser.bits import leading_bit, popcount

ROOT, SPAN, CELLS, CHOICES = range(4)
_CHOICE_BITS, _LANES = 12, 64


@kernel
def sums_over(sizes: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The sum of the sizes at each row of places."""
    sums = np.empty(len(places))
    for row in range(len(places)):
        even = odd = 0.0
        for column in range(0, places.shape[1], 2):
            even += sizes[places[row, column]]
            odd += sizes[places[row, column + 1]]
        sums[row] = even + odd
    return sums


@inner_kernel
def _child_norms(
    parts: np.ndarray, start: int, lanes: int, turn: int, table: np.ndarray, means: np.ndarray
) -> None:
    """The child (b, a) has the 1-norm means + table[b] for a = turn, and - for a = turn + 2."""
    half, sign = parts.shape[1] // 2, 1.0 - 2 * turn
    means[:] = 0
    for x in range(half):
        low_re, low_im, row = parts[0, x, start:], parts[1, x, start:], table[x]
        high_re, high_im = parts[turn, half + x, start:], parts[1 - turn, half + x, start:]
        for lane in range(lanes):
            re, im = sign * high_re[lane], high_im[lane]
            plus = np.sqrt((low_re[lane] + re) ** 2 + (low_im[lane] + im) ** 2)
            minus = np.sqrt((low_re[lane] - re) ** 2 + (low_im[lane] - im) ** 2)
            means[lane] += (plus + minus) / 2
            row[lane] = (plus - minus) / 2
    stride = 1
    while stride < half:
        for x in range(half):
            if not x & stride:
                low, high = table[x], table[x + stride]
                for lane in range(_LANES):
                    low[lane], high[lane] = low[lane] + high[lane], low[lane] - high[lane]
        stride *= 2


@inner_kernel
def _is_allowed(marks: np.ndarray, bit: int, outputs: int, b: int, a: int) -> bool:
    is_sorted = not b & ~(b >> 1) & marks[CELLS] & ((1 << bit) - 1) >> 1
    is_regular = not marks[SPAN] >> (b & outputs) & 1
    return is_sorted and is_regular and 4 * popcount(b) + a <= marks[CHOICES + bit]


@inner_kernel
def _fill_picks(
    parts: np.ndarray,
    marks: np.ndarray,
    columns: tuple[int, int],
    rules: tuple[int, int],
    floor: float,
    table: np.ndarray,
    picks: np.ndarray,
    bounds: np.ndarray,
) -> int:
    half, count, (outputs, turns) = parts.shape[1] // 2, 0, rules
    bit, means, peaks = leading_bit(half), table[half], table[half + 1]
    for start in range(columns[0], columns[1], _LANES):
        lanes = min(_LANES, columns[1] - start)
        for turn in range(turns):
            _child_norms(parts, start, lanes, turn, table, means)
            peaks[:] = 0
            for b in range(half):
                row = table[b]
                for lane in range(_LANES):
                    peaks[lane] = max(peaks[lane], abs(row[lane]))
            for lane in range(lanes):
                if means[lane] + peaks[lane] <= floor:
                    continue
                for b in range(half):
                    if means[lane] + abs(table[b, lane]) <= floor:
                        continue
                    for a in (turn, turn + 2):
                        bound = means[lane] + (1 - (a & 2)) * table[b, lane]
                        if bound > floor and _is_allowed(marks[start + lane], bit, outputs, b, a):
                            picks[count] = (start + lane) << _CHOICE_BITS | b << 2 | a
                            bounds[count] = bound
                            count += 1
    return count


@kernel
def children_above(
    parts: np.ndarray,
    marks: np.ndarray,
    columns: tuple[int, int],
    rules: tuple[int, int],
    floor: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The picks and 1-norms of the allowed children above the floor, for a range of columns.

    `rules` are the mask of the variables that are outputs, and 1 for real forms or 2 for all.
    """
    most = (columns[1] - columns[0]) * parts.shape[1] * rules[1]
    picks, bounds = np.empty(most, np.int64), np.empty(most)
    table = np.zeros((parts.shape[1] // 2 + 2, _LANES))
    count = _fill_picks(parts, marks, columns, rules, floor, table, picks, bounds)
    return picks[:count].copy(), bounds[:count].copy()


@inner_kernel
def _mark_child(marks: np.ndarray, bit: int, outputs: int, b: int, a: int) -> None:
    span, cells = marks[SPAN], marks[CELLS]
    if span:
        for member in range(outputs + 1):
            span |= (marks[SPAN] >> member & 1) << (member ^ b & outputs)
        marks[SPAN] = span if popcount(span) <= outputs else 0
    if cells:
        for other in range(bit - 1, -1, -1):
            if not cells >> other & 1:
                break
            marks[CHOICES + other] = min(marks[CHOICES + other], 4 * popcount(b) + a)
        marks[CELLS] = cells & ~(b ^ b >> 1) & ((1 << bit) - 1) >> 1
    for other in range(bit):
        marks[CHOICES + other] -= 4 * (b >> other & 1)
    marks[CHOICES + bit] = b << 2 | a


@inner_kernel
def _fill_children(
    parts: np.ndarray,
    marks: np.ndarray,
    picks: np.ndarray,
    outputs: int,
    child_parts: np.ndarray,
    child_marks: np.ndarray,
) -> None:
    half = child_parts.shape[1]
    for place in range(len(picks)):
        parent, choice = picks[place] >> _CHOICE_BITS, picks[place] & (1 << _CHOICE_BITS) - 1
        for column in range(marks.shape[1]):
            child_marks[place, column] = marks[parent, column]
        _mark_child(child_marks[place], leading_bit(half), outputs, choice >> 2, choice & 3)
    for x in range(half):
        low_re, low_im = parts[0, x], parts[1, x]
        high_re, high_im = parts[0, half + x], parts[1, half + x]
        out_re, out_im = child_parts[0, x], child_parts[1, x]
        for place in range(len(picks)):
            pick = picks[place]
            parent = np.uint64(pick >> _CHOICE_BITS)  # unsigned, which spares a test for wrapping
            sign = 1.0 - 2 * (popcount(pick & (x << 2 | 2)) & 1)
            re, im = sign * high_re[parent], sign * high_im[parent]
            out_re[place] = low_re[parent] + (-im if pick & 1 else re)
            out_im[place] = low_im[parent] + (re if pick & 1 else im)


@kernel
def children(
    parts: np.ndarray, marks: np.ndarray, picks: np.ndarray, outputs: int
) -> tuple[np.ndarray, np.ndarray]:
    """The parts and marks of the children that were picked."""
    child_parts = np.empty((2, parts.shape[1] // 2, len(picks)))
    child_marks = np.empty((len(picks), marks.shape[1]), np.int64)
    _fill_children(parts, marks, picks, outputs, child_parts, child_marks)
    return child_parts, child_marks


def quarter_turns(marks: np.ndarray) -> np.ndarray:
    """The form q of each leaf, at each x."""
    turns = np.zeros((len(marks), 1), np.int64)
    for choices in marks[:, CHOICES:, None].swapaxes(0, 1):
        parities = np.bitwise_count(choices >> 2 & np.arange(turns.shape[1]))
        turns = np.concatenate([turns, turns + choices + 2 * parities], axis=1)
    return turns & 3
