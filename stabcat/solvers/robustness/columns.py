"""The master's matrix A, with a column for each state in hand, and the products that it needs."""

from __future__ import annotations

from functools import cached_property, reduce

import numpy as np

from ...runtime.compiling import inner_kernel, kernel
from ...runtime.deadline import Deadline
from ...runtime.local_map import map_slices
from ...runtime.workers import Workers
from ...stabiliser.bits import leading_bit
from .cholesky import OutOfTime, Tiles

_ENTRIES_WORTH_A_THREAD = 1 << 19
_BLOCK = 8
_SIGNS = np.array([1.0, -1.0])


@kernel
def _gather(blocks: np.ndarray, signed: np.ndarray, first: int, values: np.ndarray) -> None:
    """For each column from the first, add to `values` the entries of `signed` that it names."""
    for block in range(len(blocks)):
        own = blocks[block, first:]
        for column in range(len(values)):
            # Four sums, since one would wait for each addition to end.
            a = signed[own[column, 0]] + signed[own[column, 4]]
            b = signed[own[column, 1]] + signed[own[column, 5]]
            c = signed[own[column, 2]] + signed[own[column, 6]]
            d = signed[own[column, 3]] + signed[own[column, 7]]
            values[column] += (a + b) + (c + d)


@kernel
def _scatter(blocks: np.ndarray, weights: np.ndarray, first: int, signed: np.ndarray) -> None:
    """For each column from the first, add its weight to the entries of `signed` that it names."""
    for block in range(len(blocks)):
        own = blocks[block, first:]
        for column in range(len(weights)):
            weight = weights[column]
            if weight != 0:
                for place in range(_BLOCK):
                    signed[own[column, place]] += weight


@kernel
def _entries_by_row(codes: np.ndarray, rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Places in the flattened codes, sorted by row, and where each row's start."""
    flat, starts = codes.reshape(-1), np.zeros(rows + 1, np.int64)
    for code in flat:
        starts[(code >> 1) + 1] += 1
    starts = np.cumsum(starts)
    free, entries = starts.copy(), np.empty(len(flat), np.uint32)
    for entry in range(len(flat)):
        entries[free[flat[entry] >> 1]] = entry
        free[flat[entry] >> 1] += 1
    return entries, starts


@inner_kernel
def _add_row(codes: np.ndarray, entries: np.ndarray, weights: np.ndarray, sums: np.ndarray) -> None:
    """Add to `sums` the column of each entry, from that entry on, times its sign and weight."""
    one, shift = np.uint64(1), np.uint64(leading_bit(codes.shape[1]))
    for entry in entries:
        column = np.uint64(entry) >> shift
        first = np.uint64(entry) - (column << shift)
        weight = weights[column] * _SIGNS[codes[column, first] & one]
        for place in range(first, np.uint64(codes.shape[1])):
            sums[codes[column, place]] += weight


@kernel
def _fill_strip(
    codes: np.ndarray,
    entries: np.ndarray,
    starts: np.ndarray,
    weights: np.ndarray,
    scales: np.ndarray,
    strip: np.ndarray,
    corner: int,
    first: int,
    last: int,
) -> None:
    """Rows first to last of a strip of S A D A^T S, whose corner is at that row and column.

    One row is summed at a time, in a buffer that stays in the cache.
    """
    rows, width = len(scales), strip.shape[1]
    signed = np.zeros(2 * rows)
    for row in range(corner + first, min(corner + last, rows)):
        _add_row(codes, entries[starts[row] : starts[row + 1]], weights, signed)
        for tile in range(len(strip)):
            start = corner + tile * width
            line, sums = strip[tile, row - corner], signed[2 * start : 2 * (start + width)]
            sizes, scale = scales[start : start + width], scales[row]
            for place in range(len(sizes)):
                line[place] = (sums[2 * place] - sums[2 * place + 1]) * sizes[place] * scale
        signed[2 * row :] = 0


class SparseColumns:
    """Columns of +-1. Each row of `codes` lists one, ascending: twice a row, plus 1 if negative."""

    def __init__(self, codes: np.ndarray, rows: int, workers: Workers | None = None) -> None:
        self.codes, self.rows, self._workers = codes, rows, workers
        self._threads = codes.size // _ENTRIES_WORTH_A_THREAD

    def __len__(self) -> int:
        return len(self.codes)

    def taken(self, places: np.ndarray) -> SparseColumns:
        return SparseColumns(self.codes[places], self.rows, self._workers)

    def joined(self, other: Columns) -> SparseColumns:
        assert isinstance(other, SparseColumns)
        return SparseColumns(np.concatenate([self.codes, other.codes]), self.rows, self._workers)

    def values(self, dual: np.ndarray) -> np.ndarray:
        """A^T y, in the precision of y."""
        blocks, values = self._blocks, np.zeros(len(self), dual.dtype)
        signed = np.zeros(2 * self.rows + 2, dual.dtype)
        signed[:-2:2], signed[1:-2:2] = dual, -dual

        def part(share: slice) -> None:
            _gather(blocks, signed, share.start, values[share])

        map_slices(part, len(self), self._threads, self._workers)
        return values

    def combination(self, weights: np.ndarray) -> np.ndarray:
        """A x, in the precision of x."""
        return np.subtract(*self._sums_by_sign(weights))

    def gram_diagonal(self, weights: np.ndarray) -> np.ndarray:
        """The diagonal of A D A^T."""
        return np.add(*self._sums_by_sign(weights))

    def _sums_by_sign(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        blocks = self._blocks

        def part(share: slice) -> np.ndarray:
            signed = np.zeros(2 * self.rows + 2, weights.dtype)
            _scatter(blocks, weights[share], share.start, signed)
            return signed

        signed = reduce(np.add, map_slices(part, len(self), self._threads, self._workers))
        return signed[:-2:2], signed[1:-2:2]

    @cached_property
    def _blocks(self) -> np.ndarray:
        """The first eight codes of every column, then the next eight, and so on.

        A block names few rows, which so stay in the cache. Short columns name a spare row.
        """
        codes = self.codes
        if missing := -codes.shape[1] % _BLOCK:
            codes = np.pad(codes, ((0, 0), (0, missing)), constant_values=2 * self.rows)
        # Moving eight codes as one item is several times quicker.
        items = np.ascontiguousarray(codes).view(f"V{_BLOCK * codes.itemsize}")
        shape = (items.shape[1], len(codes), _BLOCK)
        return np.ascontiguousarray(items.T).view(codes.dtype).reshape(shape)

    def covering(self) -> list[int]:
        """The places of a few columns that between them have an entry in every row that has one."""
        unsigned = SparseColumns(self.codes >> 1 << 1, self.rows, self._workers)
        places, uncovered = [], np.ones(self.rows)
        while (gains := unsigned.values(uncovered)).any():
            places.append(int(gains.argmax()))
            uncovered[self.codes[places[-1]] >> 1] = 0
        return places

    def fill_gram(
        self, tiles: Tiles, weights: np.ndarray, scales: np.ndarray, deadline: Deadline
    ) -> None:
        """Write S A D A^T S, where D has the weights and S the scales."""
        given = (self.codes, *self._by_row, weights, scales)
        for place, strip in enumerate(tiles.strips):
            if deadline.expired:
                raise OutOfTime

            def part(share: slice, strip: np.ndarray = strip, place: int = place) -> None:
                _fill_strip(*given, strip, place * tiles.width, share.start, share.stop)

            map_slices(part, tiles.width, 8 * self._threads, self._workers)

    @cached_property
    def _by_row(self) -> tuple[np.ndarray, np.ndarray]:
        return _entries_by_row(self.codes, self.rows)

    def dense(self) -> np.ndarray:
        """A^T as an array."""
        table = np.zeros((len(self), self.rows))
        np.put_along_axis(table, self.codes >> 1, 1.0 - 2.0 * (self.codes & 1), axis=1)
        return table


class DenseColumns:
    """The same products for a matrix that fits one tile. Each row of `table` is a column."""

    def __init__(self, table: np.ndarray) -> None:
        self.table, self.rows = table, table.shape[1]

    def __len__(self) -> int:
        return len(self.table)

    def taken(self, places: np.ndarray) -> DenseColumns:
        return DenseColumns(self.table[places])

    def joined(self, other: Columns) -> DenseColumns:
        return DenseColumns(np.concatenate([self.table, other.dense()]))

    def values(self, dual: np.ndarray) -> np.ndarray:
        return self.table @ dual

    def combination(self, weights: np.ndarray) -> np.ndarray:
        return weights @ self.table

    def gram_diagonal(self, weights: np.ndarray) -> np.ndarray:
        return weights @ self.table**2

    def fill_gram(
        self, tiles: Tiles, weights: np.ndarray, scales: np.ndarray, deadline: Deadline
    ) -> None:
        scaled = self.table * np.sqrt(weights)[:, None] * scales
        tiles.strips[0][0] = scaled.T @ scaled

    def dense(self) -> np.ndarray:
        return self.table


Columns = SparseColumns | DenseColumns
