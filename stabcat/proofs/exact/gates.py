"""The identities of the extent, with a witness that need hold only over the Cliffords."""

from __future__ import annotations

from ...fields.cyclotomic import ONE
from ...stabiliser.decomposition import Decomposition
from .extent import check_identities
from .parts import as_check, require, witness_of
from .proof import ExactProof
from .search_bound import Listing, states_beyond


@as_check
def check(proof: ExactProof, terms: Decomposition, cliffords: Listing) -> None:
    check_identities(proof, terms)
    require(
        states_beyond(witness_of(proof, terms.n, 1), ONE, cliffords) is None,
        "A Clifford overlaps the exact witness by more than 1.",
    )
