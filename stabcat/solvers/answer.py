"""What a solver hands back, before it has a name or a provenance."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..stabiliser.decomposition import Decomposition


@dataclass(frozen=True, eq=False)
class Answer:
    """A value between two proven bounds, with the decomposition and witness that show them.

    `certified` says that the bounds meet. `details` is JSON for the provenance: at least
    `method`, `solver` and `status`. `symmetry` is "permutations" if each term stands for its
    mean over all orders of the qubits. `exact` is the JSON of an exact proof. `is_reused` says
    that it comes from a saved certificate, with no new search. An answer with `statistics`
    holds only with a confidence, and its `upper` may be infinite.
    """

    value: float
    lower: float
    upper: float
    certified: bool
    decomposition: Decomposition
    witness: np.ndarray | None = None
    details: dict[str, Any] = field(default_factory=dict)
    symmetry: str | None = None
    exact: dict[str, Any] | None = None
    is_reused: bool = False
    statistics: dict[str, Any] | None = None
