"""Which rows go into which file and row group, in version 1 of the catalogue's format.

All of it follows from n by arithmetic, so finding a row needs no index, and no path is ever
taken from a manifest.
"""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ..stabiliser.counting import first_lagrangian, lagrangian_count

FORMAT_VERSION = 1
COLUMNS = {
    "lagrangians": {"lagrangian_id": "int64", "support_rank": "int32", "q": "list", "p": "list"},
    "states": {
        "state_id": "int64",
        "lagrangian_id": "int64",
        "signs": "int32",
        "support_rank": "int32",
    },
    "triples": {"parent": "int64", "child0": "int64", "child1": "int64", "phase": "int32"},
}
TABLES = tuple(COLUMNS)
MANIFEST_NAME = "manifest.json"

GROUP_STATES = 1 << 20


def partition_path(n: int, is_real: bool) -> Path:
    """The folder of the real states or of all the others, relative to a catalogue folder."""
    return Path(f"n={n}", f"is_real={str(is_real).lower()}")


@cache
def diagonal_bits(rank: int) -> tuple[int, ...]:
    """Where M's diagonal sits in a Lagrangian's form, ascending. Real ones have zeros there."""
    return tuple(i * rank - i * (i - 1) // 2 + rank - 1 - i for i in range(rank))


def reals_below(rank: int, offset: int) -> int:
    """How many of the first `offset` Lagrangians of a support rank are real."""
    for bit in reversed(diagonal_bits(rank)):
        # With this bit set, every real Lagrangian that shares the higher bits comes earlier.
        lower = 1 << bit if offset >> bit & 1 else offset & ((1 << bit) - 1)
        offset = (offset >> (bit + 1) << bit) + lower
    return offset


def real_offset(rank: int, place: Any) -> Any:
    """The inverse of `reals_below` on real Lagrangians, for an integer or an array of them."""
    for bit in diagonal_bits(rank):
        place = place >> bit << (bit + 1) | place & ((1 << bit) - 1)
    return place


class Span(NamedTuple):
    """A partition's Lagrangians of one support rank, from offset `start` up to `stop`.

    An offset is a Lagrangian's id minus the smallest id of that rank. A shard is a span, and so
    is each of its row groups.
    """

    n: int
    is_real: bool
    rank: int
    start: int
    stop: int

    @property
    def lagrangians(self) -> int:
        real = reals_below(self.rank, self.stop) - reals_below(self.rank, self.start)
        return real if self.is_real else self.stop - self.start - real

    @property
    def tables(self) -> tuple[str, ...]:
        """The tables that have rows here: computational states are the parents of no triple."""
        return TABLES if self.rank else TABLES[:-1]

    def rows(self, table: str) -> int:
        if table not in self.tables:
            return 0
        return self.lagrangians if table == "lagrangians" else self.lagrangians << self.n

    def id_range(self, table: str) -> tuple[int, int]:
        """Bounds on the table's first column, the lower inclusive and the upper exclusive."""
        base, shift = first_lagrangian(self.n, self.rank), 0 if table == "lagrangians" else self.n
        return (base + self.start) << shift, (base + self.stop) << shift

    def pieces(self, states: int) -> list[Span]:
        """Consecutive spans of at most that many states, a power of two."""
        n, is_real, rank, start, stop = self
        if is_real:
            places = range(reals_below(rank, start), reals_below(rank, stop), states >> n)
            starts = [real_offset(rank, place) for place in places]
        else:
            starts = list(range(start, stop, states >> n))
        ends = zip(starts, [*starts[1:], stop], strict=True)
        return [Span(n, is_real, rank, *pair) for pair in ends]

    def row_groups(self) -> list[Span]:
        return self.pieces(GROUP_STATES)

    def file_name(self, table: str) -> str:
        """A shard's file within its partition. Names sort in the order of the ids."""
        return f"{table}/{self.rank}-{self.start:012d}.parquet"


@cache
def shards_of(n: int, is_real: bool) -> tuple[Span, ...]:
    """A partition's shards in id order."""
    # Small shards share out a short ingest evenly; large ones keep a long one's files few.
    states = 1 << (23 if n <= 6 else 26)
    ranks = range(0 if is_real else 1, n + 1)
    whole_ranks = (Span(n, is_real, k, 0, lagrangian_count(n, rank=k)) for k in ranks)
    return tuple(shard for span in whole_ranks for shard in span.pieces(states))
