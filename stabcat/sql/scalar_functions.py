"""generators(n, state_id) and state_id(state), on a column at a time."""

from __future__ import annotations

import re

import numpy as np
import pyarrow as pa

from ..errors import InputError
from ..reading.limits import quoted
from ..result_store.arrow_arrays import STATE_ID, id_array, number_array, text_array
from ..stabiliser.amplitudes import identify
from ..stabiliser.counting import MAX_QUBITS, check_qubits, lagrangian_count, qubits_of
from ..stabiliser.generator_text import canonical_keys, generator_bytes
from ..stabiliser.state import StabiliserState
from ..targets.named import is_named, named_state, unknown_name

_QUBITS_BY_LENGTH = {n * (n + 2) - 1: n for n in range(1, MAX_QUBITS + 1)}
_FLOAT_ERROR = 1e-12
_FEW_TEXTS = 64  # row reducing these takes less time than loading a kernel


def generators(qubit_counts: pa.ChunkedArray, state_ids: pa.ChunkedArray) -> pa.Array:
    ids = state_ids.combine_chunks()
    start = ids.offset * STATE_ID.byte_width
    low, high = np.frombuffer(ids.buffers()[1], np.uint64, 2 * len(ids), start).reshape(-1, 2).T
    counts = np.array(qubit_counts.to_pylist())
    texts = np.empty(len(ids), object)
    for n in set(counts.tolist()):
        check_qubits(n)
        places = np.flatnonzero(counts == n)
        lagrangians = high[places] << (64 - n) | low[places] >> n
        outside = (high[places] >> n > 0) | (lagrangians >= lagrangian_count(n))
        for place in places[outside]:
            StabiliserState(n, int(ids[place].as_py()))  # raises, naming the range
        keys = np.column_stack([lagrangians, low[places] & ((1 << n) - 1)]).astype(np.int64)
        text = generator_bytes(n, keys)
        text[:, -1, -1] = ord("\n")
        texts[places] = text.tobytes().decode().splitlines()
    return text_array(texts.tolist())


def refuse_id(texts: pa.ChunkedArray) -> pa.Array:
    given = quoted(texts[0].as_py())
    try:
        is_rounded = float(texts[0].as_py()).is_integer()
    except ValueError:
        is_rounded = False
    if not is_rounded:
        raise InputError(f"A state id is a whole number, not {given}.")
    raise InputError(
        f"The id {given} is a float too large to be exact, so it may be that of another state; "
        "keep long ids as text (state_id::text), or in Parquet or CSV."
    )


def state_id(states: pa.ChunkedArray) -> pa.Array:
    texts: list[str] = states.to_pylist()
    known = _canonical_ids(texts) if len(texts) > _FEW_TEXTS else {}
    for text in texts:
        if text not in known:
            known[text] = _state(text).state_id
    return id_array(b"".join(known[text].to_bytes(STATE_ID.byte_width, "little") for text in texts))


def qubits(states: pa.ChunkedArray) -> pa.Array:
    return number_array([_state(text).n for text in states.to_pylist()], np.int32)


def _state(text: str) -> StabiliserState:
    """From generators, a name or kets. The text may come from any table, so it names no file."""
    if is_named(text):
        return _named(text)
    if re.search(r"[|\u2223]|\\ket", text):
        return _from_kets(text)
    if ":" in text:
        raise unknown_name(text)
    return StabiliserState.from_generators(*re.findall(r"[-+\N{MINUS SIGN}]?\s*[^,\s]+", text))


def _from_kets(text: str) -> StabiliserState:
    from ..reading.files import read_text
    from ..reading.source import Source
    from ..targets.loading import target_of
    from ..targets.recognising import stabiliser_state_of

    source = Source(quoted(text), is_typed=True)
    numbers = read_text(text, source).numbers
    return stabiliser_state_of(
        target_of(numbers / (np.linalg.norm(numbers) or 1), source, text, "", None)
    )


def _named(name: str) -> StabiliserState:
    vector = named_state(name)
    n = qubits_of(len(vector))
    check_qubits(n)
    lagrangian, signs = identify(vector) if vector.ndim == 1 else (-1, 0)
    if lagrangian >= 0:
        state = StabiliserState(n, lagrangian << n | signs)
        projection = np.vdot(state.amplitudes, vector) * state.amplitudes
        if np.linalg.norm(vector - projection) < _FLOAT_ERROR:
            return state
    raise InputError(
        f"{quoted(name)} is not a stabiliser state; `stabcat fidelity` finds the closest one."
    )


def _canonical_ids(texts: list[str]) -> dict[str, int]:
    """The ids of the texts that are just as `generators` writes them: no row reduction needed."""
    known = {}
    for length in _QUBITS_BY_LENGTH.keys() & set(map(len, texts)):
        n = _QUBITS_BY_LENGTH[length]
        alike = [text for text in texts if len(text) == length]
        joined = bytearray(",".join([*alike, ""]), "ascii", "replace")
        keys = canonical_keys(n, np.frombuffer(joined, np.uint8).reshape(-1, n, n + 2))
        for text, (lagrangian, signs) in zip(alike, keys.tolist(), strict=True):
            if lagrangian >= 0:
                known[text] = lagrangian << n | signs
    return known
