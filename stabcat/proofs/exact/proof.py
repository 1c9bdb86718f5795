"""What an exact proof consists of, and its JSON."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...errors import InputError, SolverError
from ...fields.cyclotomic import Cyclotomic
from ...fields.text import as_text, parse
from ...stabiliser.counting import MAX_QUBITS

# A vector's entries, or a matrix's rows of entries.
Entries = Any
_FIELDS = ("value", "target", "coefficients", "witness")


class NotProved(SolverError):
    """No exact proof was found. The message is one sentence with the reason."""


@dataclass(frozen=True)
class ExactProof:
    """The exact numbers behind a result. docs/methods/exact.md has the identities that they meet.

    `target` is not normalised. There is one coefficient for each of the result's terms, whose
    states are normalised. `target` and `witness` are tuples of numbers, or of rows of them.

    >>> ExactProof(Cyclotomic(1), [Cyclotomic(2), Cyclotomic(0)], [Cyclotomic(2)], None).to_json()
    {'value': '1', 'target': ['2', '0'], 'coefficients': ['2'], 'witness': None}
    """

    value: Cyclotomic
    target: Entries
    coefficients: Entries
    witness: Entries | None = None

    def __post_init__(self) -> None:
        for name in _FIELDS[1:]:
            object.__setattr__(self, name, _frozen(getattr(self, name)))

    def to_json(self) -> dict[str, Any]:
        return {name: _texts(getattr(self, name)) for name in _FIELDS}

    @classmethod
    def from_json(cls, obj: Any) -> ExactProof:
        if not isinstance(obj, dict) or not set(_FIELDS[:3]) <= set(obj):
            raise InputError(
                "An exact proof must be an object with a value, a target and coefficients."
            )
        if not isinstance(obj["coefficients"], list):
            raise InputError("The exact coefficients must be a list.")
        witness = obj.get("witness")
        return cls(
            parse(obj["value"]),
            _entries(obj["target"], "target"),
            [parse(text) for text in obj["coefficients"]],
            None if witness is None else _entries(witness, "witness"),
        )


def is_matrix(entries: Entries) -> bool:
    return not isinstance(entries[0], Cyclotomic)


def _frozen(entries: Any) -> Any:
    if entries is None or isinstance(entries, Cyclotomic):
        return entries
    return tuple(map(_frozen, entries))


def _texts(entries: Any) -> Any:
    if isinstance(entries, tuple):
        return [_texts(entry) for entry in entries]
    return None if entries is None else as_text(entries)


def _entries(obj: Any, name: str) -> Entries:
    if not isinstance(obj, list) or len(obj) not in (2 << n for n in range(MAX_QUBITS)):
        raise InputError(
            f"The exact {name} must be a list of 2^n entries or rows, for n up to {MAX_QUBITS}."
        )
    if not isinstance(obj[0], list):
        return [parse(text) for text in obj]
    if not all(isinstance(row, list) and len(row) == len(obj) for row in obj):
        raise InputError(f"The rows of the exact {name} must make a square matrix.")
    return [[parse(text) for text in row] for row in obj]
