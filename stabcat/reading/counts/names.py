"""What a heading or a key beside counts stands for."""

from __future__ import annotations

import re
from typing import Any

_ROLES = {
    "basis": "(measurement|meas|pauli)?(bas[ie]s|settings?)",
    "outcome": "(measurement|meas)?(outcomes?|bitstrings?|bits|results?)",
    "count": "(raw)?counts?|occurrences|histogram",
    "frequency": "prob(s|ability|abilities)?|freq(s|uency|uencies)?",
    "shots": "(n|num|total)?shots|shotsper(basis|setting)",
    "qubits": "n|(n|num)qubits",
    "notes": "(note|comment|remark|description)s?|title|name|author|date|backend|device|jobid",
    "state": "(ideal|target)?(psi|rho|state|statevector|amplitudes|densitymatrix)",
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


def is_outcome(name: Any) -> bool:
    return bool(re.fullmatch("[01][01 ]*|0x[0-9a-f]+", str(name)))
