"""What the shape of an array says: a row or column, [re, im] pairs, or a density matrix."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..runtime.reporting import note
from .columns.column import Column
from .columns.doubts import amplitudes_or_weights, check_parts
from .columns.roles import read_columns
from .limits import MAX_DENSITY_QUBITS, MAX_NUMBERS
from .matrices import density_matrix, is_plainly_density, looks_like_density, may_be_density
from .normalising import check_finite, check_length, is_normalised, is_state_length, join_parts
from .source import Source


def is_state_shape(shape: tuple[int, ...]) -> bool:
    sides = [side for side in shape if side != 1]
    return bool(sides) and all(map(is_state_length, sides)) and len(set(sides) - {2}) <= 1


def read_array(array: np.ndarray, source: Source, pairs_are_usual: bool = False) -> np.ndarray:
    """The amplitudes or density matrix in an array of any numeric type, not yet normalised.

    `pairs_are_usual` is for JSON and lists, in which [re, im] is the way to write a number.
    """
    source.check_shape(array.shape)
    source.check_names_used()
    if array.size > MAX_NUMBERS:
        _check_large(array.squeeze(), source)
    array = _as_complex(array, source).squeeze()
    if source.wants_operators:
        is_pairs = array.ndim > 2 and array.shape[-1] == 2 != array.shape[-2]
        return join_parts(array[..., 0], array[..., 1]) if is_pairs else array
    if source.says("interleaved"):
        return _read_interleaved(array.ravel(), source)
    if array.size == 0 or source.says("flat"):
        return array.ravel()
    if array.ndim < 2 and len(source.columns) < 2:
        return amplitudes_or_weights(array.ravel(), source)
    check_finite(array, source.name)
    is_real = not array.imag.any()
    if array.ndim == 3 and array.shape[2] == 2 and len(array) == array.shape[1] and is_real:
        matrix = join_parts(array[..., 0], array[..., 1])
        if len(matrix) > 2 or is_plainly_density(matrix) or source.says("density"):
            return density_matrix(matrix, source)
    if source.says("density"):
        return density_matrix(array, source)
    if array.ndim > 2 and set(array.shape) == {2}:
        note(f"Read {source} as a tensor with an axis for each of {array.ndim} qubits.")
        return amplitudes_or_weights(array.ravel(), source)
    if array.ndim == 2:
        return _read_matrix(array, is_real, source, pairs_are_usual)
    if array.ndim == 1 and source.columns in (("re", "im"), ("im", "re")) and array.size % 2 == 0:
        return _read_matrix(array.reshape(-1, 2), is_real, source)
    raise _no_state(array, source)


def _check_large(array: np.ndarray, source: Source) -> None:
    """Refuse by shape alone, since a sparse array takes no memory until it is converted."""
    *_, width, length = sorted((1, *array.shape))
    if source.is_one_run or width == 1 or length == 2:
        in_pairs = source.says("interleaved") or len(source.columns) > 1
        source.check_length(array.size >> in_pairs)
    elif width == length:
        check_length(length, f"The state in {source}", MAX_DENSITY_QUBITS)
    elif width > max(3, len(source.columns)):
        raise _no_state(array, source)
    else:
        source.check_length(length)


def read_parts(real: np.ndarray, imaginary: np.ndarray, source: Source) -> np.ndarray:
    """Two arrays of one shape, which are named as the real and the imaginary part."""
    numbers = join_parts(real, imaginary).squeeze()
    if numbers.ndim < 2:
        return numbers.ravel()
    kept = ",".join(word for word in ("density", "flat") if source.says(word))
    return read_array(numbers, source.untold().told(kept))


def _read_interleaved(numbers: np.ndarray, source: Source) -> np.ndarray:
    if len(numbers) % 2 or numbers.imag.any():
        raise source.fault("needs an even count of real numbers to hold re and im in turn")
    first, second = numbers[::2], numbers[1::2]
    return (
        join_parts(second, first) if source.columns == ("im", "re") else join_parts(first, second)
    )


def is_complex_record(dtype: np.dtype) -> bool:
    fields = [name.lower() for name in dtype.names or ()]
    return fields in (["re", "im"], ["real", "imag"], ["r", "i"], ["re_", "im_"])


def _as_complex(array: np.ndarray, source: Source) -> np.ndarray:
    if is_complex_record(array.dtype):
        return join_parts(*(_as_complex(array[name], source) for name in array.dtype.names or ()))
    if array.dtype.kind not in "biufc":
        raise InputError(f"{source} holds values of type {array.dtype}, not numbers.")
    with np.errstate(all="ignore"):  # a long double that overflows is refused as infinite
        return np.array(array, np.complex128, order="C")


def _read_matrix(
    matrix: np.ndarray, is_real: bool, source: Source, pairs_are_usual: bool = False
) -> np.ndarray:
    rows, width = matrix.shape
    if source.columns:
        return _read_as_table(matrix if width == len(source.columns) else matrix.T, source)
    if rows == width == 2 and is_real:
        return read_two_by_two(matrix, source, pairs_are_usual)
    if rows == width and (rows != 4 or may_be_density(matrix)):
        flat = "; if these are amplitudes row by row, use --read-as flat"
        could_be_flat = is_state_length(matrix.size) and matrix.size <= source.most_amplitudes
        return density_matrix(matrix, source, flat * (could_be_flat and _is_unit(matrix)))
    if width == 2 and is_real and not np.array_equal(matrix[:, 0] - matrix[0, 0], np.arange(rows)):
        return _read_pairs(matrix, source, pairs_are_usual)
    if width <= 3 and (is_real or not matrix[:, 0].imag.any()):
        return _read_as_table(matrix, source)
    if rows == 2 and is_real and is_state_length(width):
        readings = {"re,im": "a row of real parts and one of imaginary parts"}
        if all(map(is_normalised, matrix)):
            readings |= {
                "amplitude,skip": "a state in the first row",
                "skip,amplitude": "the second",
            }
        raise source.ambiguous(readings | {"flat": "amplitudes row by row"})
    raise _no_state(matrix, source)


def read_two_by_two(matrix: np.ndarray, source: Source, pairs_are_usual: bool = True) -> np.ndarray:
    """Four real numbers: two [re, im] pairs, unless they make a density matrix."""
    if not is_plainly_density(matrix):
        others = ["flat"] * (not pairs_are_usual)
        others += ["density"] * (looks_like_density(matrix) and not is_normalised(matrix.ravel()))
        return _read_pairs(matrix, source, pairs_are_usual, *others)
    if np.array_equal(matrix, matrix.round()):
        return _read_pairs(matrix, source, is_normalised(matrix.ravel()))
    # Where the rows are parallel, the two readings differ only by a global phase.
    if abs(np.linalg.det(matrix)) > 1e-3:
        source.note_reading("density", "re,im")
    return matrix


def _read_pairs(matrix: np.ndarray, source: Source, are_usual: bool, *others: str) -> np.ndarray:
    left, right = matrix.real.T
    pairs = join_parts(left, right)
    check_parts(left, right, source)
    if others or not (are_usual and is_normalised(pairs)):
        source.note_reading("re,im", *others)
    return pairs


def _is_unit(matrix: np.ndarray) -> bool:
    return not looks_like_density(matrix) and is_normalised(matrix.ravel())


def _read_as_table(matrix: np.ndarray, source: Source) -> np.ndarray:
    if len(matrix) > source.most_amplitudes:
        source.check_length(len(matrix))
    return read_columns([Column(numbers, source) for numbers in matrix.T], None, source)


def _no_state(array: np.ndarray, source: Source) -> InputError:
    if array.size > 2 * source.most_amplitudes and not is_state_shape(array.shape):
        return source.too_many_numbers(array.size)
    flat = "; if these are amplitudes row by row, use --read-as flat" * is_state_length(array.size)
    return InputError(
        f"{source} has the shape {' by '.join(map(str, array.shape))}, but a state is one row or "
        f"column, [re, im] pairs or a density matrix{flat}."
    )
