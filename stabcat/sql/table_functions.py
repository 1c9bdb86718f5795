"""involving(n, state_id), dependent_triples(n, state_id), and the orbits behind using_state.

Python cannot give DuckDB a table function, so each returns its rows as one list for each state,
and a macro unnests that.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import islice

import numpy as np
import pyarrow as pa

from ..catalogue import lookup
from ..catalogue.blocks import TripleArrays
from ..catalogue.library import Catalogues
from ..errors import InputError
from ..result_store.arrow_arrays import STATE_ID, id_array, number_array, text_array
from ..runtime.locations import PathLike
from ..solvers import dependent_triples as dependencies
from ..stabiliser.amplitudes import ids_of, keys_of
from ..stabiliser.counting import MAX_QUBITS
from ..stabiliser.state import StabiliserState

_TRIPLES_AT_ONCE = 1 << 16


def involving(home: PathLike | None, qubits: pa.ChunkedArray, ids: pa.ChunkedArray) -> pa.Array:
    """From the full catalogue where that is stored, and otherwise from the splitting lemma."""
    library, sizes = Catalogues(home), set(qubits.to_pylist())
    stored = {n: library.find(n, False) for n in sizes if 1 <= n <= MAX_QUBITS}

    def rows(state: StabiliserState) -> pa.StructArray:
        n, catalogue = state.n, stored[state.n]
        found = lookup.involving(catalogue, state.state_id) if catalogue else _computed(state)
        is_real = [StabiliserState(n, parent).is_real for parent in found.parent.tolist()]
        return _struct(
            n=number_array([n] * len(is_real), np.int32),
            is_real=number_array(is_real, bool),
            parent=number_array(found.parent, np.int64),
            child0=number_array(found.child0, np.int64),
            child1=number_array(found.child1, np.int64),
            phase=number_array(found.phase, np.int32),
        )

    return _lists(rows, qubits, ids)


def _computed(state: StabiliserState) -> TripleArrays:
    triples = dependencies.basis_triples(state)
    if triples[-1].parent >> 63:
        raise InputError(
            f"The triples of id:{state.n},{state.state_id} have ids past 2^63, which the BIGINT "
            "columns of involving cannot hold; `stabcat triples` lists them."
        )
    return TripleArrays(*np.array(triples, np.int64).T)


def permuted(qubits: pa.ChunkedArray, state_ids: pa.ChunkedArray) -> pa.Array:
    """A state's orbit under permutations of the qubits, with its share in each member's mean."""
    from ..solvers.robustness.terms import whole_orbits

    def rows(state: StabiliserState) -> pa.StructArray:
        keys, shares = whole_orbits(state.n, keys_of(state.n, [state.state_id]), np.ones(1))
        return _struct(member=_ids(ids_of(state.n, keys)), share=number_array(shares, float))

    return _lists(rows, qubits, state_ids)


def _ids(state_ids: Iterable[int]) -> pa.Array:
    return id_array(b"".join(each.to_bytes(STATE_ID.byte_width, "little") for each in state_ids))


def dependent_triples(qubits: pa.ChunkedArray, state_ids: pa.ChunkedArray) -> pa.Array:
    def rows(state: StabiliserState) -> pa.StructArray:
        triples, parts = dependencies.dependent_triples(state), []
        while part := list(islice(triples, _TRIPLES_AT_ONCE)):
            parts.append(_dependent_rows(state.n, part))
        return pa.concat_arrays(parts)

    return _lists(rows, qubits, state_ids)


def _dependent_rows(n: int, triples: list[dependencies.DependentTriple]) -> pa.StructArray:
    def ids(place: int) -> pa.Array:
        return _ids(row.state_ids[place] for row in triples)

    _, first, second = np.array([triple.coefficients for triple in triples]).T
    return _struct(
        n=number_array([n] * len(triples), np.int32),
        state0=ids(0),
        state1=ids(1),
        state2=ids(2),
        re1=number_array(first.real, float),
        im1=number_array(first.imag, float),
        re2=number_array(second.real, float),
        im2=number_array(second.imag, float),
        overlap_class=text_array([triple.overlap_class for triple in triples]),
    )


def _struct(**columns: pa.Array) -> pa.StructArray:
    return pa.StructArray.from_arrays(list(columns.values()), list(columns))


def _lists(
    rows: Callable[[StabiliserState], pa.StructArray],
    qubits: pa.ChunkedArray,
    state_ids: pa.ChunkedArray,
) -> pa.Array:
    pairs = zip(qubits.to_pylist(), state_ids.to_pylist(), strict=True)
    tables = [rows(StabiliserState(n, int(state_id))) for n, state_id in pairs]
    offsets = number_array(np.cumsum([0, *map(len, tables)]), np.int64)
    return pa.LargeListArray.from_arrays(offsets, pa.concat_arrays(tables))
