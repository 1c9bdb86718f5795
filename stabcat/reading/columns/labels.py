"""The bit strings or indices that say which amplitude a row or key holds."""

from __future__ import annotations

import re

from ...stabiliser.counting import MAX_VECTOR_QUBITS
from ..limits import quoted
from ..normalising import is_state_length

_BITS = re.compile(r"""(?:=?["'])?(?:\|([01 ]+)>|0b([01]+)|([01]+))["']?""")
# np.savetxt writes an index as 3.000e+00.
_INDEX = re.compile(r"\|?([0-9]{1,9}(?:\.[0-9]{0,30})?(?:[eE]\+?0*[0-9])?)>?")


class LabelError(Exception):
    """A fault in the label at `place` of its column, or in the column if that is None."""

    def __init__(self, clause: str, place: int | None = None) -> None:
        super().__init__(clause)
        self.place = place


def bits_in(label: str) -> str | None:
    match = _BITS.fullmatch(label.strip())
    return match[match.lastindex or 0].replace(" ", "") if match else None


def is_plainly_bits(label: str) -> bool:
    """Whether a cell can only be a bit string, as 01 and |1> can, but not 10."""
    bits = None if "." in label else bits_in(label)
    return bits is not None and (bits != label.strip() or (len(bits) > 1 and bits[0] == "0"))


def places_of(
    labels: list[str], role: str = "bits", most_qubits: int = MAX_VECTOR_QUBITS
) -> tuple[list[int], int]:
    """The basis index of each label, and the length of the vector. Raises `LabelError`.

    Bit strings of one length may leave zeros out. Other labels do not show the number of
    qubits, so they must be complete: indices from 0 or 1, or bit strings that lost their zeros.

    >>> places_of(["011", "|100>"]), places_of(["2", "1"]), places_of(["0", "1", "11", "10"])
    (([3, 4], 8), ([1, 0], 2), ([0, 1, 3, 2], 4))
    """
    strings = [bits_in(label) for label in labels]
    known = [bits for bits in strings if bits is not None]
    marked = any(map(is_plainly_bits, labels))
    if len(known) == len(labels):
        lengths = {len(bits) for bits in known}
        if max(lengths) > most_qubits:
            raise LabelError(
                f"the bit strings have {max(lengths)} qubits, "
                f"but stabcat handles at most {most_qubits}"
            )
        complete = len(labels) == 2 ** max(lengths)
        if complete or (len(lengths) == 1 and (marked or role == "bits")):
            return _distinct([int(bits, 2) for bits in known], labels), 2 ** max(lengths)
        if marked or role == "bits":
            place = next(p for p, bits in enumerate(known) if len(bits) != len(known[0]))
            raise LabelError(
                f"the bit strings {quoted(labels[0])} and {quoted(labels[place])} differ in "
                "length; a spreadsheet keeps leading zeros only in a column formatted as text",
                place,
            )
    elif any(len(bits) > 1 and bits[0] == "0" for bits in known) and not _are_padded(labels):
        place = strings.index(None)
        raise LabelError(f"{quoted(labels[place])} is not a bit string", place)
    return _complete_indices(labels, most_qubits), len(labels)


def _are_padded(labels: list[str]) -> bool:
    """Whether these are the indices 00, 01, 02 and so on."""
    return {"2", "3"} <= {label.strip().lstrip("0") for label in labels}


def _complete_indices(labels: list[str], most_qubits: int) -> list[int]:
    indices = []
    for place, label in enumerate(labels):
        match = _INDEX.fullmatch(label.strip())
        if not match or not float(match[1]).is_integer():
            raise LabelError(f"{quoted(label)} is neither a bit string nor an index", place)
        indices.append(int(float(match[1])))
    _distinct(indices, labels)
    first = int(min(indices) == 1 and max(indices) == len(indices))
    missing = set(range(first, first + len(indices))) - set(indices)
    if missing:
        if max(indices) >> most_qubits and not is_state_length(len(indices)):
            raise LabelError(f"index {max(indices)} is past {most_qubits} qubits")
        raise LabelError(
            f"index {min(missing)} is missing; list every amplitude, or use bit strings, which "
            "show the number of qubits"
        )
    return [index - first for index in indices]


def _distinct(indices: list[int], labels: list[str]) -> list[int]:
    seen = set()
    for place, index in enumerate(indices):
        if index in seen:
            raise LabelError(f"the label {quoted(labels[place])} comes twice", place)
        seen.add(index)
    return indices


def are_labels(labels: list[str]) -> bool:
    for label in labels[:20]:  # which settles it for most long columns
        index = _INDEX.fullmatch(label.strip())
        if not bits_in(label) and not (index and float(index[1]).is_integer()):
            return False
    try:
        places_of(labels)
    except LabelError:
        return False
    return True
