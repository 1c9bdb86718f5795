"""The stored triples as the sparse matrix B."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..runtime.memory import require_memory
from ..stabiliser.amplitudes import POWERS_OF_I
from ..stabiliser.counting import state_count
from .layout import shards_of
from .library import Catalogue

if TYPE_CHECKING:
    from scipy.sparse import csc_array


def row_ids(n: int, real: bool) -> np.ndarray:
    """The state id of each row of B, ascending. Column j has the parent of row 2^n + j."""
    from .rows import lagrangian_ids

    require_memory(9 * state_count(n, real), "The list of B's rows", "query `states` instead")
    if not real:
        return np.arange(state_count(n))
    lagrangians = np.concatenate([lagrangian_ids(shard) for shard in shards_of(n, True)])
    return (lagrangians[:, None] << n | np.arange(1 << n)).ravel()


def require_basis_memory(n: int, real: bool) -> None:
    """Refuse a B that cannot fit: three entries a column, with their indices."""
    needed = state_count(n, real) * (60 if real else 70)
    way_out = "query the table `triples`, or export it as Parquet"
    require_memory(needed, f"The {'real ' if real else ''}{n}-qubit matrix B", way_out)


def basis_matrix(catalogue: Catalogue) -> csc_array:
    """B, with float64 entries for a real catalogue and complex128 ones otherwise."""
    from scipy.sparse import csc_array

    n, real, columns = catalogue.n, catalogue.real, catalogue.triples
    require_basis_memory(n, real)
    ids = row_ids(n, real) if real else None
    index_type = np.int32 if 3 * columns < 2**31 else np.int64
    child_entries = -(POWERS_OF_I.real if real else POWERS_OF_I) * np.sqrt(0.5) + 0
    rows = np.empty((columns, 3), index_type)
    entries = np.ones((columns, 3), child_entries.dtype)
    for block in (block for rank in range(1, n + 1) for block in catalogue.blocks(rank)):
        *states, phase = block.read()
        parent, child0, child1 = states if ids is None else np.searchsorted(ids, states)
        column, in_order = parent - (1 << n), child0 < child1
        entry0, entry1 = child_entries[0], child_entries[phase]
        rows[column, 0], rows[column, 1] = np.minimum(child0, child1), np.maximum(child0, child1)
        rows[column, 2] = parent
        entries[column, 0] = np.where(in_order, entry0, entry1)
        entries[column, 1] = np.where(in_order, entry1, entry0)
    starts = np.arange(0, 3 * columns + 1, 3, dtype=index_type)
    return csc_array((entries.ravel(), rows.ravel(), starts), shape=(catalogue.states, columns))
