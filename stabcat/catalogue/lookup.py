"""The triples that involve one state, found by reading only the row groups that can hold them."""

from __future__ import annotations

import numpy as np

from ..stabiliser.counting import first_lagrangian
from ..stabiliser.numbering import fill_subspace, lagrangian_parts, subspace_index
from ..stabiliser.state import StabiliserState
from .blocks import Block, TripleArrays, blocks_of, join_triples
from .layout import Span
from .library import Catalogue


def involving(catalogue: Catalogue, state_id: int) -> TripleArrays:
    """The stored triples with this state as parent or child, in the order of their parents."""
    found = []
    for block in blocks_involving(catalogue, state_id):
        triples = block.read(checksum_only=True)
        wanted = (triples.parent == state_id) | (triples.child0 == state_id)
        rows = np.flatnonzero(wanted | (triples.child1 == state_id))
        found.append(TripleArrays(*(column[rows] for column in triples)))
    return join_triples(found)


def blocks_involving(catalogue: Catalogue, state_id: int) -> list[Block]:
    state = StabiliserState(catalogue.n, state_id)
    wanted = _parent_lagrangians(state)

    def holds_any(span: Span) -> bool:
        ranges = wanted.get(span.rank, [])
        return any(start < span.stop and span.start < stop for start, stop in ranges)

    # A real parent has real children, so only a real state occurs in the real partition.
    partitions = [part for part in catalogue.partitions if state.is_real or not part.is_real]
    shards = (shard for part in partitions for shard in part.shards_where(holds_any))
    return [block for shard in shards for block in blocks_of(shard) if holds_any(block.span)]


def _parent_lagrangians(state: StabiliserState) -> dict[int, list[tuple[int, int]]]:
    """By support rank, ranges of offsets that hold the state's Lagrangian and all its parents'.

    A parent puts a row q_1 on top of the state's subspace, and a first row on top of its form.
    """
    n = state.n
    k, subspace, form = lagrangian_parts(n, state.lagrangian_id)
    own = state.lagrangian_id - first_lagrangian(n, k)
    ranges = {k: [(own, own + 1)], k + 1: []}
    q = np.zeros(n + 1, np.int64)
    fill_subspace(n, k, subspace, q[1:])
    pivots = sum(1 << (row.bit_length() - 1) for row in q[1 : k + 1].tolist())
    for row in range(1 << pivots.bit_length(), 1 << n):
        if not row & pivots:
            q[0] = row
            start = subspace_index(n, k + 1, q) << ((k + 1) * (k + 2) // 2) | form << (k + 1)
            ranges[k + 1].append((start, start + (2 << k)))
    return ranges
