"""What the shape of an array says: a row or column, [re, im] pairs, or a density matrix."""

from __future__ import annotations

import math

import numpy as np

from ...errors import InputError
from ...runtime.reporting import note
from ..document import Column
from ..entries import Entries, joined
from ..limits import MAX_DENSITY_QUBITS, MAX_NUMBERS
from ..matrices import (
    density_matrix,
    is_plainly_density,
    is_unitary,
    looks_like_density,
    may_be_density,
)
from ..normalising import check_finite, check_length, is_normalised, is_state_length
from ..source import Source
from .doubts import check_parts, vector_or_density
from .folding import hidden_density
from .roles import read_columns

_ROUNDED_TRACE_ERROR = 0.04
_IF_FLAT = "; if these are amplitudes row by row, use --read-as flat"


def is_state_shape(shape: tuple[int, ...]) -> bool:
    sides = [side for side in shape if side != 1]
    return bool(sides) and all(map(is_state_length, sides)) and len(set(sides) - {2}) <= 1


def check_size(shape: tuple[int, ...], source: Source) -> None:
    """Refuse by shape alone, since a sparse array takes no memory until it is converted."""
    source.check_shape(shape)
    if (size := math.prod(shape)) <= MAX_NUMBERS:
        return
    *_, width, length = sorted((1, *shape))
    if source.is_one_run or width == 1 or length == 2:
        source.check_length(size >> (source.says("interleaved") or len(source.columns) > 1))
    elif width == length:
        check_length(length, f"The state in {source}", MAX_DENSITY_QUBITS)
    elif width > max(3, len(source.columns)):
        raise _no_state(shape, source)
    else:
        source.check_length(length)


def read_array(entries: Entries, source: Source, pairs_are_usual: bool = False) -> Entries:
    """The amplitudes or density matrix in an array, not yet normalised.

    `pairs_are_usual` is for JSON and lists, in which [re, im] is the way to write a number.
    """
    source.check_names_used()
    entries = entries.moved(lambda array: np.atleast_1d(array.squeeze()))
    if source.wants_operators:
        return _operators(entries, source)
    if source.uses("interleaved") or (entries.values.ndim == 1 and len(source.columns) == 2):
        entries = _from_interleaved(entries.shaped(-1), source)
        return vector_or_density(entries, source, "interleaved", are_parts=True)
    if source.uses("flat") or entries.values.ndim == 1 or not entries.values.size:
        source.used.add("amplitude")
        return vector_or_density(entries.shaped(-1), source)
    array = entries.values
    check_finite(array, source.name)
    if array.ndim == 2 and len(source.columns) > 1:
        return _as_table(
            entries if len(array.T) == len(source.columns) else entries.moved(np.transpose), source
        )
    if array.ndim == 2 and len(array) == len(array.T):
        return _read_square(entries, source, pairs_are_usual)
    is_real, is_tensor = not array.imag.any(), set(array.shape) == {2}
    is_pairs = array.ndim == 2 and len(array.T) == 2 and is_real
    told = "flat" if is_tensor else "re,im" if is_pairs or array.shape == (2, 4) else None
    if array.shape[1:] == (len(array), 2) and is_real:
        pairs = joined(entries[..., 0], entries[..., 1])
        is_gate = is_unitary(pairs.values) and (array.real % 1).any()
        is_three_qubits = any(claim.value == 3 for claim in source.claimed("qubits"))
        if len(array) > 2 or is_gate or (is_plainly_density(pairs.values) and not is_three_qubits):
            return as_density(pairs, source)
    if matrix := hidden_density(entries, source, told):
        return as_density(matrix, source)
    is_stack_of_squares = array.ndim == 3 and array.shape[1] == array.shape[2]
    if is_stack_of_squares and _trace_error(array) <= _ROUNDED_TRACE_ERROR:
        note(f"{source} could be the Kraus matrices of a channel; for that, use --gate.")
    if is_tensor:
        note(f"Read {source} as a tensor with an axis for each of {array.ndim} qubits.")
        return vector_or_density(entries.shaped(-1), source)
    if is_pairs and not np.array_equal(array[:, 0] - array[0, 0], np.arange(len(array))):
        return _from_pairs(entries, source, pairs_are_usual)
    if array.ndim == 2 and len(array.T) <= 3 and (is_real or not array[:, 0].imag.any()):
        return _as_table(entries, source)
    if array.ndim == 2 and len(array) == 2 and is_real and is_state_length(len(array.T)):
        readings = {"re,im": "a row of real parts and one of imaginary parts"}
        if all(map(is_normalised, array)):
            readings |= {
                "amplitude,skip": "a state in the first row",
                "skip,amplitude": "the second",
            }
        raise source.ambiguous(readings | {"flat": "amplitudes row by row"})
    raise _no_state(array.shape, source)


def as_density(matrix: Entries, source: Source, way_out: str = "") -> Entries:
    density_matrix(matrix.values, source, way_out)
    return matrix


def is_one_qubit_density(matrix: np.ndarray, source: Source) -> bool:
    """Four real numbers are two [re, im] pairs, unless they or their file show otherwise."""
    is_said = source.says("density") or source.claimed("density")
    is_poor = source.repairs and not is_normalised(matrix.ravel())
    return bool(is_said or is_poor or is_plainly_density(matrix))


def _read_square(matrix: Entries, source: Source, pairs_are_usual: bool) -> Entries:
    values = matrix.values
    if len(values) > 2 or values.imag.any() or source.says("density") or source.claimed("density"):
        could_be_flat = values.size <= source.most_amplitudes and is_normalised(values.ravel())
        return as_density(matrix, source, _IF_FLAT * (could_be_flat and not may_be_density(values)))
    if not is_one_qubit_density(values, source):
        others = ["flat"] * (not pairs_are_usual)
        others += ["density"] * (looks_like_density(values) and not is_normalised(values.ravel()))
        return _from_pairs(matrix, source, pairs_are_usual, *others)
    if np.array_equal(values, values.round()):
        return _from_pairs(matrix, source, is_normalised(values.ravel()))
    # Where the rows are parallel, the two readings differ only by a global phase.
    if abs(np.linalg.det(values)) > 1e-3:
        source.note_reading("density", "re,im")
    return matrix


def _from_interleaved(run: Entries, source: Source) -> Entries:
    if len(run) % 2 or run.values.imag.any():
        raise source.fault("needs an even count of real numbers to hold re and im in turn")
    if source.columns not in ((), ("re", "im"), ("im", "re")):
        raise _no_state((len(run),), source)
    source.used.update(source.columns)
    first, second = run[::2], run[1::2]
    return joined(second, first) if source.columns == ("im", "re") else joined(first, second)


def _from_pairs(pairs: Entries, source: Source, are_usual: bool, *others: str) -> Entries:
    check_parts(pairs.values[:, 0].real, pairs.values[:, 1].real, source)
    vector = joined(pairs[:, 0], pairs[:, 1])
    if others or not (are_usual and is_normalised(vector.values)):
        source.note_reading("re,im", *others)
    return vector


def _as_table(matrix: Entries, source: Source) -> Entries:
    if len(matrix) > source.most_rows:
        source.check_length(len(matrix))
    columns = [Column(matrix[:, place], source) for place in range(matrix.values.shape[1])]
    return read_columns(columns, None, source)


def _operators(entries: Entries, source: Source) -> Entries:
    """A square matrix or a stack of them, whose last axis may hold re and im."""
    array = entries.values
    if source.uses("interleaved"):
        entries = _from_interleaved(entries.shaped(-1), source)
    elif array.ndim > 2 and array.shape[-1] == 2 and not array.imag.any():
        source.used.update(("re", "im"))
        if array.shape[1:] != (2, 2) or not _are_real_kraus(array.real, source):
            entries = joined(entries[..., 0], entries[..., 1])
    side = math.isqrt(entries.values.size)
    is_flat = source.uses("flat") or source.says("interleaved")
    return entries.shaped(side, side) if is_flat and side**2 == entries.values.size else entries


def _trace_error(kraus: np.ndarray) -> float:
    """The largest entry of sum of K^dagger K - 1, for one matrix K or a stack of them."""
    tall = kraus.reshape(-1, kraus.shape[-1])
    return float(np.abs(tall.conj().T @ tall - np.eye(tall.shape[1])).max())


def _are_real_kraus(array: np.ndarray, source: Source) -> bool:
    """Two real 2 by 2 matrices have the shape of one complex matrix, so see which fits better."""
    if source.columns or len(array) != 2:
        return not source.columns
    if source.uses("as-written") or "kraus" in source.part.lower():
        return True
    as_kraus, as_gate = (_trace_error(kraus) + 1e-12 for kraus in (array, array @ [1, 1j]))
    if max(as_kraus, as_gate) < min(_ROUNDED_TRACE_ERROR, 100 * as_kraus, 100 * as_gate):
        raise source.ambiguous({"re,im": "one gate", "as-written": "two Kraus matrices"})
    return as_kraus < as_gate


def _no_state(shape: tuple[int, ...], source: Source) -> InputError:
    size = math.prod(shape)
    if size > 2 * source.most_amplitudes and not is_state_shape(shape):
        return source.too_many_numbers(size)
    way_out = _IF_FLAT if is_state_length(size) else "; for many states, use --each"
    if set(shape) == {3}:
        way_out = "; states of qutrits are not supported"
    return InputError(
        f"{source} has the shape {' by '.join(map(str, shape))}, but a state is one row or "
        f"column, [re, im] pairs or a density matrix{way_out}."
    )
