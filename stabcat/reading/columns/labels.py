"""The bit strings, indices or Pauli strings that say which entry a row, column or key holds."""

from __future__ import annotations

import re

from ...stabiliser.counting import MAX_VECTOR_QUBITS
from ..limits import quoted
from ..normalising import is_state_length

_BITS = re.compile(r"""(?:=?["'])?(?:\|([01 ]+)>|0b([01]+)|([01]+))["']?""")
# np.savetxt writes an index as 3.000e+00.
_INDEX = re.compile(r"\|?([0-9]{1,9}(?:\.[0-9]{0,30})?(?:[eE]\+?0*[0-9])?)>?")
_PAULI = re.compile(r"<?([IXYZ]{1,12})>?")
_NUMBERED = re.compile(r"([^0-9]*)([0-9]{1,24})([^0-9]*)")
# What stands for 0 and for 1. Letters for other bases, such as D and A or + and -, are left out.
_ALPHABETS = [("0", "1"), ("H", "V"), ("u", "d"), ("U", "D"), ("↑", "↓"), ("g", "e")]
_WORDS = {"up": "u", "down": "d", "dn": "d"}
_IN_ORDER = ("a b c d e f g h", "alpha beta gamma delta", "α β γ δ")  # noqa: RUF001
# A row for each of these is one excitation among many qubits.
SITES = re.compile(r"(?i)\W*(?:q|s|sites?|qubits?|spins?|modes?|atoms?|ions?|wires?)\W*_?")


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


def are_paulis(labels: list[str]) -> bool:
    if not all(map(_PAULI.fullmatch, labels)) or len(set(map(len, labels))) != 1:
        return False
    return any(set(label) & set("XYZ") for label in labels)


def as_bits(labels: list[str]) -> tuple[list[str], str] | None:
    """The bit strings for labels in letters or brackets, and the letter for 0.

    >>> as_bits(["|HV>", "|VV>"]), as_bits(["(0, 1)", "(1, 1)"]), as_bits(["+-", "--"])
    ((['|01>', '|11>'], 'H'), (['|01>', '|11>'], '0'), None)
    """
    bare = []
    for label in labels:
        words = re.sub("(?i)up|down|dn", lambda word: _WORDS[word[0].lower()], label[:200])
        bare.append(re.sub(r"""[\s,_|<>⟨()\[\]"']""", "", words))
        letters = set(bare[-1])
        if not letters or label.isdigit() or not any(letters <= set(pair) for pair in _ALPHABETS):
            return None
    for zero, one in _ALPHABETS:
        if set("".join(bare)) <= {zero, one}:
            return [f"|{text.replace(zero, '0').replace(one, '1')}>" for text in bare], zero
    return None


def _respelt(labels: list[str]) -> list[str]:
    """Labels such as HV, psi[2] or c as bit strings or indices."""
    if not labels or bits_in(labels[0]) or _INDEX.fullmatch(labels[0].strip()):
        return labels
    if any([label.lower() for label in labels] == run.split()[: len(labels)] for run in _IN_ORDER):
        return [str(place) for place in range(len(labels))]
    if spelt := as_bits(labels):
        return spelt[0]
    if not (first := _NUMBERED.fullmatch(labels[0])) or re.search(r"^[-+.]*$", first[1]):
        return labels
    matches = [match for label in labels if (match := _NUMBERED.fullmatch(label))]
    is_family = len(labels) == len(matches) > 1 and len({m.group(1, 3) for m in matches}) == 1
    return [m[2] for m in matches] if is_family and not SITES.fullmatch(first[1]) else labels


def are_plainly_bits(labels: list[str]) -> bool:
    """Whether labels show which amplitudes they stand for, whatever their heading."""
    if any(map(is_plainly_bits, labels)) or are_paulis(labels):
        return True
    spelt = _respelt(labels)
    is_pair = re.fullmatch(r"\W[01], ?[01]\W", "".join(labels[:1]))  # as (0,1) is the number i
    return (
        spelt is not labels
        and not is_pair
        and all(map(bits_in, spelt))
        and any(map(is_plainly_bits, spelt))
    )


def places_of(
    labels: list[str], role: str = "bits", most_qubits: int = MAX_VECTOR_QUBITS
) -> tuple[list[int], int]:
    """The basis index of each label, and the length of the vector. Raises `LabelError`.

    Bit strings of one length may leave zeros out. Other labels do not show the number of
    qubits, so they must be complete: indices from 0 or 1, or bit strings that lost their zeros.

    >>> places_of(["011", "|100>"]), places_of(["2", "1"]), places_of(["0", "1", "11", "10"])
    (([3, 4], 8), ([1, 0], 2), ([0, 1, 3, 2], 4))
    """
    if are_paulis(labels):
        digits = [label.strip("<>").translate(str.maketrans("IXYZ", "0123")) for label in labels]
        return _distinct([int(text, 4) for text in digits], labels), 4 ** len(digits[0])
    labels = _respelt(labels)
    if not bits_in(labels[0]) and not _INDEX.fullmatch(labels[0].strip()):
        raise LabelError(f"{quoted(labels[0])} is neither a bit string nor an index", 0)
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
    elif set(text := re.sub(r"[|>\s]", "", "".join(labels))) <= set("012") and (
        "2" in text and len(text) > len(labels) and len(set(map(len, labels))) == 1
    ):
        raise LabelError("the labels have the digit 2, but states of qutrits are not supported")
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
    try:
        return bool(labels) and bool(places_of(labels))
    except LabelError:
        return False
