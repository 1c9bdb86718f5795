"""That the one term s is a closest state.

Its coefficient is <s|target>, and the value |<s|target>|^2 / |target|^2. For a matrix they are
<s|target|s>, and that over the trace.
"""

from __future__ import annotations

from ...stabiliser.decomposition import Decomposition
from .parts import as_check, require, require_no_witness, unpacked
from .proof import ExactProof
from .search_bound import Listing, states_beyond
from .states import weight_of


@as_check
def check(proof: ExactProof, decomposition: Decomposition, listing: Listing) -> None:
    target, states, coefficients = unpacked(proof, decomposition, 1, 2)
    require_no_witness(proof)
    overlaps = states.overlaps if target.codes.ndim == 1 else states.expectations
    require(
        len(states) == 1 and overlaps(target) == coefficients,
        "The exact coefficient is not the overlap of the one term with the exact target.",
    )
    (reached,) = states.values(target).values
    require(proof.value * weight_of(target) == reached, "The exact value is not that of the term.")
    require(
        states_beyond(target, reached, listing) is None,
        "Another stabiliser state is closer to the exact target than the term is.",
    )
