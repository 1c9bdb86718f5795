"""What a heading or a key beside counts stands for."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

_ROLES = {
    "basis": "(measurement|meas|pauli)?(bas[ie]s|settings?)",
    "outcome": "(measurement|meas)?(outcomes?|bitstrings?|bits|results?)",
    "count": "(raw)?counts?|occurrences|histogram",
    "frequency": "prob(s|ability|abilities)?|freq(s|uency|uencies)?",
    "shots": "(n|num|total)?shots|shotsper(basis|setting)",
    "qubits": "n|(n|num)qubits",
    "notes": "(note|comment|remark|description)s?|title|name|author|date|backend|device|jobid",
    "state": "(ideal|target)?(psi|rho|state|statevector|densitymatrix)|amp(litude)?s?|re|real",
    "number": "|unnamed0|index|id|no|row|shot",
}


def role_of(name: Any) -> str | None:
    """
    >>> [role_of(name) for name in ("Bit string", "num_shots", "theta")]
    ['outcome', 'shots', None]
    """
    letters = re.sub(r"[\W_]", "", str(name).lower())
    return next((role for role, words in _ROLES.items() if re.fullmatch(words, letters)), None)


def is_basis(name: Any) -> bool:
    letters = "".join(map(str, name)) if isinstance(name, tuple) else str(name)
    return bool(re.fullmatch("(?i)[XYZ][XYZ ]*", letters))


def starts_counts(names: Iterable[Any], cells: Iterable[Any]) -> bool:
    """Whether a row under these names has a basis of letters and an outcome, and no amplitude."""
    row = {role_of(name): cell for name, cell in zip(names, cells, strict=False)}
    has_outcome = re.fullmatch(r"[-+01 ,|>()\[\]]+|0x\w+", str(row.get("outcome")))
    return "state" not in row and is_label(row.get("basis", "")) and bool(has_outcome)


def is_label(name: Any) -> bool:
    """Whether it is meant as a basis, though its letters may be unknown."""
    return is_basis(name) or (str(name).isalpha() and str(name).isupper())


def is_outcome(name: Any) -> bool:
    return bool(re.fullmatch("[01][01 ]*|0x[0-9a-f]+", str(name)))
