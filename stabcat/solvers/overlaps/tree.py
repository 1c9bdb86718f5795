"""The depth-first walk of the branch and bound. docs/methods/extent.md says why it misses nothing.

Vectors have unit norm at the root and are held in float32, so every cut leaves `MARGIN` to
spare. A leaf that passes is lifted to n qubits and measured again in float64.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime import simd
from ...runtime.compiling import inner_kernel, kernel
from ...stabiliser.amplitudes import identify
from ...stabiliser.bits import leading_bit
from .cover import barred_after, branch_code, erase_barred, is_barred, lift, links_after, project
from .dictionary import dictionary_rows
from .flattening import flattened_bound, room_needed
from .orbits import Orbits, enter_branch
from .screening import screen_children
from .spectrum import LANES, fill_spectrum, spectral_bound

MARGIN = 1e-5
_LEAF_STATES = 64
# By qubits: how far above the floor a bound is worth flattening, and in how many steps at most.
_FLATTENED_FROM = np.array([0, 0, 0, 0, 0, 1.2, 1.4, 1.58, 1.66, 1.72, 1.78])
_FLATTENING_STEPS = np.array([0, 0, 0, 0, 0, 2, 5, 14, 40, 40, 40])
_ERASING_QUBITS = 5
# After a node whose top-sum bound was that far above the floor, so many go without one at first.
_HOPELESS, _FLATTENED_FIRST = 1.15, 15


class Workspace(NamedTuple):
    """One thread's memory. Row m of `vectors` and `branches` belongs to the node on m qubits.

    `flattened_first[m]` counts the next nodes on m qubits that will be flattened straight away.
    """

    vectors: np.ndarray
    branches: np.ndarray
    copies: np.ndarray
    spectrum: np.ndarray
    rounded: np.ndarray
    table: np.ndarray
    room: np.ndarray
    leaves: np.ndarray
    leaf_parts: np.ndarray
    flattened_first: np.ndarray


def _aligned(count: int, dtype: type) -> np.ndarray:
    """An array that starts on a cache line, so that no vector load straddles two."""
    size = count * np.dtype(dtype).itemsize
    raw = np.empty(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype)


def new_workspace(vector: np.ndarray, real: bool) -> Workspace:
    size = len(vector)
    vectors = np.empty((size.bit_length(), size), np.complex64)
    vectors[-1] = vector
    leaves = np.zeros((_LEAF_STATES, 4), np.complex128)
    states = dictionary_rows(2, real)
    leaves[: len(states)] = states
    return Workspace(
        vectors,
        np.empty((len(vectors), 3 * size), np.int64),
        _aligned(32 * size, np.float32),
        _aligned(size * size, np.float32),
        _aligned(size * size, np.int8),
        _aligned(size * size, np.int8),
        _aligned(room_needed(size), np.float32),
        leaves,
        np.ascontiguousarray(leaves.view(np.float64).T, np.float32).ravel(),
        np.zeros(len(vectors), np.int64),
    )


@inner_kernel
def _expand(
    m: int, floor: float, shape: float, kinds: int, links: int, barred: int, space: Workspace
) -> tuple[int, float, float]:
    """List the branches of the node on m qubits. Returns their count, its shape and its bound."""
    branches = space.branches[m]
    if m == 3:  # too small for a spectrum to pay
        for place in range(4 * kinds):
            branches[place] = branch_code(place >> 2, place >> 1 & 1, place & 1)
        return 4 * kinds, shape, 1.0
    spectrum = space.spectrum
    fill_spectrum(m, space.vectors[m], space.copies, spectrum)
    norm = np.float64(spectrum[0])
    spectrum[0] = 0
    if m >= _ERASING_QUBITS:
        erase_barred(m, barred, spectrum)
    steps, is_flattened = _FLATTENING_STEPS[m], space.flattened_first[m] > 0
    if is_flattened:
        space.flattened_first[m] -= 1
        flattened = flattened_bound(m, norm, spectrum, floor, steps, space.room)
        if flattened < floor:
            return 0, shape, flattened
        space.flattened_first[m] = 0
    bound, peak, shape = spectral_bound(m, norm, spectrum, floor, shape)
    if not is_flattened and floor <= bound < _FLATTENED_FROM[m] * floor:
        flattened = flattened_bound(m, norm, spectrum, floor, steps, space.room)
        if flattened < floor < bound / _HOPELESS:
            space.flattened_first[m] = _FLATTENED_FIRST
        bound = min(bound, flattened)
    if bound < floor:
        return 0, shape, bound
    wanted = (int(is_barred(0, barred, m)), kinds)  # if one Z-string is barred, all of kind 0 are
    count = screen_children(
        m, norm, spectrum, peak, shape, floor, wanted, links, space.rounded, space.table, branches
    )
    return count, shape, bound


@inner_kernel
def _leaves_above(vector: np.ndarray, parts: np.ndarray, floor: float) -> int:
    """A bit for each two-qubit state whose squared overlap with the vector exceeds the floor."""
    like, passed = simd.zeros(np.float32, LANES), 0
    for start in range(0, _LEAF_STATES, LANES):
        real = imag = like
        for j in range(4):
            a, b = simd.splat(vector[j].real, like), simd.splat(vector[j].imag, like)
            c = simd.load(parts, 2 * j * _LEAF_STATES + start, like)
            d = simd.load(parts, (2 * j + 1) * _LEAF_STATES + start, like)
            real, imag = real + (a * c + b * d), imag + (b * c - a * d)
        passed |= simd.above(real * real + imag * imag, simd.splat(floor, like)) << start
    return passed


@inner_kernel
def _next_leaves(
    n: int,
    m: int,
    floor: float,
    kinds: int,
    path: np.ndarray,
    space: Workspace,
    orbits: Orbits,
    stop: np.ndarray,
) -> int:
    """Walk on from the node on m qubits to the next leaves that pass, or return 0 at the end.

    Row m of `path` holds that node's branches left, its links, its shape in thousandths, the
    branch taken and its barred bits.
    """
    while m <= n and not stop[0]:
        if path[m, 0] == 0:
            m += 1
            continue
        path[m, 0] -= 1
        branch = path[m, 3] = space.branches[m, path[m, 0]]
        if is_barred(branch, path[m, 4], m) or not enter_branch(n, m, branch, path[n, 3], orbits):
            continue
        if project(m, branch, space.vectors[m], space.vectors[m - 1]) * 1.0001 < floor:
            continue
        if m == 3:
            passed = _leaves_above(space.vectors[2], space.leaf_parts, floor)
            if passed:
                return passed
        else:
            links, barred = links_after(branch, path[m, 1], m), barred_after(branch, path[m, 4], m)
            count, shape, _ = _expand(m - 1, floor, path[m, 2] / 1000, kinds, links, barred, space)
            m -= 1
            path[m, 0], path[m, 1], path[m, 2], path[m, 4] = count, links, int(1000 * shape), barred
    return 0


@kernel
def root_branches(
    floor: float, kinds: int, links: int, space: Workspace
) -> tuple[np.ndarray, float]:
    """The root's branches that may reach the floor, and its bound on all squared overlaps."""
    n = len(space.vectors) - 1
    count, _, bound = _expand(n, floor - MARGIN, 0.86, kinds, links, 0, space)
    return space.branches[n, :count].copy(), bound + MARGIN


@kernel
def walk(
    vector: np.ndarray,
    roots: np.ndarray,
    part: int,
    parts: int,
    floor: float,
    limit: int,
    kinds: int,
    links: int,
    space: Workspace,
    orbits: Orbits,
    stop: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The keys and squared overlaps of the best states above the floor, at most `limit`.

    It covers the given branches of the root, and of their own branches those whose mask is
    `part` modulo `parts`. It gives up when `stop[0]` is set.
    """
    n = len(space.vectors) - 1
    keys, values = np.empty((limit, 2), np.int64), np.empty(limit)
    path, lifted = np.zeros((n + 1, 5), np.int64), np.empty((n + 1, 1 << n), np.complex128)
    count = worst = 0
    for root in roots:
        m, path[n, 3], below = n - 1, root, links_after(root, links, n)
        if not enter_branch(n, n, root, root, orbits):
            continue
        project(n, root, space.vectors[n], space.vectors[m])
        path[m, 4] = barred_after(root, 0, n)
        listed, shape, _ = _expand(m, floor - MARGIN, 0.86, kinds, below, path[m, 4], space)
        path[m, 0], path[m, 1], path[m, 2] = 0, below, int(1000 * shape)
        for branch in space.branches[m, :listed]:
            if (branch >> 4) % parts == part:
                space.branches[m, path[m, 0]] = branch
                path[m, 0] += 1

        while True:
            passed = _next_leaves(n, m, floor - MARGIN, kinds, path, space, orbits, stop)
            if not passed:
                break
            m = 3
            passed &= (1 << 60) - 1  # the rest is padding
            while passed:
                leaf = leading_bit(passed)
                passed ^= 1 << leaf
                lift(m, path[3, 3], space.leaves[leaf], lifted[3])
                for level in range(4, n + 1):
                    lift(level, path[level, 3], lifted[level - 1], lifted[level])
                overlap = 0j
                for j in range(1 << n):
                    overlap += lifted[n, j].conjugate() * vector[j]
                value = overlap.real**2 + overlap.imag**2
                if value <= floor:
                    continue
                lagrangian, signs = identify(lifted[n])
                if _is_listed(keys, count, lagrangian, signs):
                    continue
                place = count if count < limit else worst
                keys[place, 0], keys[place, 1], values[place] = lagrangian, signs, value
                count = min(count + 1, limit)
                if count == limit:
                    for other in range(limit):
                        worst = other if values[other] < values[worst] else worst
                    floor = values[worst]
    return keys[:count], values[:count]


@inner_kernel
def _is_listed(keys: np.ndarray, count: int, lagrangian: int, signs: int) -> bool:
    listed = False
    for place in range(count):
        listed |= (keys[place, 0] == lagrangian) & (keys[place, 1] == signs)
    return listed
