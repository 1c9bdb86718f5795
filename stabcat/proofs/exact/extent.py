"""That (sum of |c|)^2 / |target|^2 and |<w|target>|^2 / |target|^2 are both the value.

The sizes |c| need not lie in the field. But if each term has |<s|w>| = 1, and all the c <w|s> have
one phase, then the sum of |c| is |<w|target>|. If also no state has |<s|w>| > 1, no decomposition
has a smaller sum.
"""

from __future__ import annotations

from ...fields.cyclotomic import ONE
from ...stabiliser.decomposition import Decomposition
from .parts import as_check, require, require_sum, unpacked, witness_of
from .proof import ExactProof
from .search_bound import Listing, states_beyond
from .states import weight_of


@as_check
def check(proof: ExactProof, decomposition: Decomposition, listing: Listing) -> None:
    check_identities(proof, decomposition)
    require(
        states_beyond(witness_of(proof, decomposition.n, 1), ONE, listing) is None,
        "A stabiliser state overlaps the exact witness by more than 1.",
    )


def check_identities(proof: ExactProof, decomposition: Decomposition) -> None:
    """All that needs no search. Raises NotProved."""
    target, states, coefficients = unpacked(proof, decomposition, 1)
    witness = witness_of(proof, decomposition.n, 1)
    require_sum(states.sum(coefficients), target)
    overlaps, total = states.overlaps(witness), target.inner(witness)
    require(
        all(overlap.squared_size() == 1 for overlap in overlaps.values),
        "A term's overlap with the exact witness does not have the size 1.",
    )
    shares = coefficients.combine(lambda c, overlap: c * overlap.conjugate() * total, overlaps)
    require(
        all(share.is_real and share > 0 for share in shares.values),
        "An exact coefficient is not in phase with the exact witness.",
    )
    require(
        proof.value * weight_of(target) == total.squared_size(),
        "The exact value is not the one that the terms and the witness give.",
    )
