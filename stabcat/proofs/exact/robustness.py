"""That the sum of |x| and Tr(W target), over the target's trace, are both the value.

No state may have |<s|W|s>| > 1. A vector as the target stands for |target><target|. With the
symmetry "permutations", x weighs the mean of a projector over all orders of the qubits.
"""

from __future__ import annotations

from ...fields.cyclotomic import ONE
from ...stabiliser.decomposition import Decomposition
from ..robustness import PERMUTATIONS
from .parts import as_check, require, require_sum, unpacked, witness_of
from .proof import ExactProof
from .search_bound import Listing, states_beyond
from .states import as_matrix, weight_of


@as_check
def check(
    proof: ExactProof, decomposition: Decomposition, listing: Listing, symmetry: str | None = None
) -> None:
    check_identities(proof, decomposition, symmetry)
    require(
        states_beyond(witness_of(proof, decomposition.n, 2), ONE, listing, both_signs=True) is None,
        "A stabiliser state gives the exact witness an expectation of size above 1.",
    )


def check_identities(proof: ExactProof, decomposition: Decomposition, symmetry: str | None) -> None:
    """All that needs no search. Raises NotProved."""
    require(symmetry in (None, PERMUTATIONS), f"The symmetry {symmetry!r} is unknown.")
    target, states, weights = unpacked(proof, decomposition, 1, 2)
    target, witness = as_matrix(target), witness_of(proof, decomposition.n, 2)
    require(all(x.is_real for x in weights.values), "An exact weight of a projector is not real.")
    require_sum(states.sum_of_projectors(weights, averaged=symmetry is not None), target)
    require(
        states.expectations(witness) == weights.map(lambda x: ONE * x.sign()),
        "A term does not give the exact witness the sign of its weight as its expectation.",
    )
    norm = weights.map(lambda x: x * x.sign()).sum()
    require(
        proof.value * weight_of(target) == norm == witness.inner(target),
        "The exact value is not the one that the terms and the witness give.",
    )
