"""How much input is read before it is refused. docs/inputs.md lists the same figures."""

from __future__ import annotations

from ..errors import InputError
from ..stabiliser.counting import MAX_QUBITS

MAX_AMPLITUDES = 1 << MAX_QUBITS
MAX_FILE_BYTES = 64_000_000  # also once unpacked; a ten-qubit density matrix takes 17 MB
MAX_NESTING = 50
MAX_EXPONENT = 1000
MAX_NUMBER_LENGTH = 1000


def too_many_qubits(subject: str, n: int | str) -> InputError:
    return InputError(f"{subject} has {n} qubits, but stabcat handles at most {MAX_QUBITS}.")


def quoted(text: object, width: int = 40) -> str:
    """A user's text for a message: on one line, and cut short if it is long.

    >>> print(quoted("0.5 +" + " 1" * 50, width=12))
    '0.5 + 1 1...'
    """
    whole = str(text).strip()
    return repr(whole if len(whole) <= width else whole[: width - 3] + "...")
