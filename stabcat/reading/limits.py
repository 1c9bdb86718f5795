"""How much input is read before it is refused. docs/inputs.md lists the same figures."""

from __future__ import annotations

import math

from ..errors import InputError
from ..runtime.reporting import format_bytes
from ..stabiliser.counting import MAX_QUBITS

MAX_DENSITY_QUBITS = 12
MAX_MATRIX_QUBITS = 10  # of a gate, and of a density matrix in text
MAX_TEXT_QUBITS = 21  # if every amplitude is written out, since parsing takes much memory
MAX_NUMBERS = 2 * 4**MAX_MATRIX_QUBITS  # the largest density matrix as [re, im] pairs
MAX_FORMULA_LENGTH = 1_000_000
MAX_CELL_LENGTH = 1000
MAX_TITLE_ROWS = 100
MAX_VARIABLES = 10_000  # of one file, counting fields and cells
MAX_NESTING = 50
MAX_EXPONENT = 1000


def most_numbers(most_qubits: int) -> int:
    """Enough for a density matrix, or for four columns of a vector."""
    return max(MAX_NUMBERS, 4 << most_qubits)


def most_bytes(most_qubits: int) -> int:
    """The size of a file, also once unpacked: a line of text for each amplitude, within reason.

    >>> [most_bytes(n) // 10**6 for n in (10, 20, 24)]
    [64, 104, 300]
    """
    return min(max(64_000_000, 100 << most_qubits), 300_000_000)


def too_many_qubits(subject: str, n: int | str, most_qubits: int = MAX_QUBITS) -> InputError:
    return InputError(f"{subject} has {n} qubits, but stabcat handles at most {most_qubits}.")


def too_many_numbers(subject: str, count: int | str, most_qubits: int) -> InputError:
    return InputError(
        f"{subject} holds {count} numbers, "
        f"but stabcat handles at most {most_qubits} qubits ({1 << most_qubits} amplitudes)."
    )


def check_bytes(size: int, subject: str, most_qubits: int) -> None:
    if size > most_bytes(most_qubits):
        raise InputError(
            f"{subject} is larger than the limit of {format_bytes(most_bytes(most_qubits))}, "
            f"which is enough for the {most_qubits} qubits that stabcat handles."
        )


def check_shape(shape: tuple[int, ...], subject: str, most_qubits: int = MAX_QUBITS) -> None:
    """Refuse an array that is too large for any reading, before it is built."""
    if math.prod(shape) > most_numbers(most_qubits):
        raise too_many_numbers(subject, math.prod(shape), most_qubits)


def quoted(text: object, width: int = 40) -> str:
    """A user's text for a message: on one line, and cut short if it is long.

    >>> print(quoted("0.5 +" + " 1" * 50, width=12))
    '0.5 + 1 1...'
    """
    whole = str(text).strip()
    return repr(whole if len(whole) <= width else whole[: width - 3] + "...")
