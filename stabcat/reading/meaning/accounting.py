"""Whether what a file says of its state holds for its numbers. `claims.py` lists the kinds."""

from __future__ import annotations

import math
import re

import numpy as np

from ...runtime.reporting import note
from ..columns.labels import are_labels, places_of
from ..normalising import (
    is_normalised,
    is_normalised_to_its_digits,
    is_state_length,
    reverse_qubits,
)
from ..source import Claim, Source


def states_a_matrix(side: int, source: Source) -> bool:
    """Whether the stated size is that of a matrix with this side, and not that of its entries."""
    sizes = [1 << min(claim.value, 64) for claim in source.claimed("qubits")]
    shapes = [claim.value for claim in source.claimed("shape")]
    return side in sizes or (
        side > 2 and any(math.prod(s) == side or s == [side] * 2 for s in shapes)
    )


def hints_at_a_matrix(side: int, source: Source) -> bool:
    is_sized = any(1 << min(claim.value, 64) == side for claim in source.claimed("size"))
    is_shaped = any("'shape'" in c.text and c.value == [side] * 2 for c in source.claimed("shape"))
    is_sized |= any(claim.value == side for claim in source.claimed("side"))
    return is_sized or is_shaped or bool(source.claimed("hint"))


def account_for_claims(state: np.ndarray, source: Source) -> None:
    """Refuse a state that is not what its file says."""
    if not source.claims or source.words == ("amplitude",):
        return
    length, is_vector = len(state), state.ndim == 1
    n = length.bit_length() - 1

    def refuse(claim: Claim, why: str, way_out: str = "") -> None:
        way_out = f"{way_out}, or " * bool(way_out) + "use --read-as as-written to pass over that"
        raise source.fault(f"{claim.text}, but {why}; {way_out}")

    is_complex = bool(state.imag.any())
    for claim in source.claimed("other", "weights", "quantity", "conjugate"):
        if claim.kind == "conjugate" and not is_complex:
            continue
        is_unit = is_vector and np.count_nonzero(state) > 1 and is_normalised_to_its_digits(state)
        if claim.kind == "quantity" and is_unit and (claim.value or is_complex):
            continue
        if claim.kind == "weights" and not source.says("probabilities"):
            refuse(claim, "those lack the phases", "take their roots with --read-as probabilities")
        if claim.kind != "weights" and not source.wants_operators:
            way_out = "give a gate with --gate" * bool(re.search("(?i)unit|gate|kraus", claim.text))
            refuse(claim, "only states of qubits in the computational basis are read", way_out)
    for claim in source.claimed("shape", "levels"):
        may_fit = claim.kind == "shape" and is_state_length(length) and _fits(claim, state)
        if 3 in claim.value and not may_fit:
            refuse(claim, "states of qutrits are not supported")
    if not is_state_length(length):
        return
    has = f"its numbers are those of {n} qubit{'s' * (n > 1)}"
    in_sector = "give the bit string of each amplitude if they span only a sector" * is_vector
    counts = source.claimed("qubits")
    is_counted = any(claim.value == n for claim in counts)
    for claim in () if is_counted else counts:
        if is_vector and claim.value == n - 1 and not state.imag.any():
            raise source.ambiguous(["interleaved", "amplitude"], f", as it {claim.text}")
        if is_vector or claim.value < n or not source.claimed("reduced"):
            refuse(claim, has, in_sector * (claim.value > n))
    for claim in source.claimed("spin", "levels"):
        levels = {claim.value} if claim.kind == "spin" else set(claim.value)
        # d may be the dimension of the whole space, or the distance of a code.
        most = length - claim.text.startswith("gives 'd'")
        is_about_else = claim.kind == "spin" and (is_counted or claim.value > most)
        if levels - {2} and not is_about_else:
            refuse(claim, f"sites with {max(levels)} levels are not qubits")
    for claim in source.claimed("shape"):
        if not _fits(claim, state):
            refuse(claim, has, in_sector * (math.prod(claim.value) > length))
    edges = source.claimed("edge") if is_vector and not is_counted else []
    if n < math.prod(edge.value for edge in set(edges)) <= 64:
        refuse(edges[0], has, in_sector)
    for claim in source.claimed("size", "sector") if is_vector and not is_counted else ():
        if claim.kind == "size":
            is_chain = "'L'" in claim.text  # and N may be the length of the vector
            may_be_more = n < claim.value <= (64 if is_chain else 2 * n + 2)
            may_be_more &= claim.value != length or bool(
                re.search("'L'|atoms|ions|modes", claim.text)
            )
        else:  # in the whole space, a sector shows as zeros
            may_be_more = len({k.bit_count() % 2 for k in np.flatnonzero(state).tolist()}) > 1
            may_be_more &= all(size.value != n for size in source.claimed("size"))
        if may_be_more:
            refuse(claim, has, in_sector)
    listings = source.claimed("listing")
    labels = [label for claim in listings for label in claim.value]
    if (
        len(labels) == length
        and are_labels(labels)
        and places_of(labels) != ([*range(length)], length)
    ):
        refuse(listings[0], "those are not 0...0 to 1...1 in order", "put them in a column of bits")
    for claim in source.claimed("reversed"):
        if claim.value not in (None, n) and not source.claimed("reduced"):
            refuse(claim, "that could reorder its numbers", "give the bit string of each")
        if source.endian or np.allclose(state, reverse_qubits(state), rtol=0, atol=1e-15):
            continue
        way_out = "--endian little reverses them, and --endian big keeps them as written"
        if source.keeps_idle_qubits:  # no measure depends on the order, but a qubit's number does
            raise source.fault(f"{claim.text}, which changes the order of its qubits; {way_out}")
        note(f"{source} {claim.text}, and its qubits were read in the order written; {way_out}.")


def _fits(claim: Claim, state: np.ndarray) -> bool:
    sides, length = claim.value, len(state)
    if len(sides) == 2 and sides[0] == sides[1] and state.shape == (sides[0] ** 2,):
        return is_normalised(state) or sides[0] == 2  # or else it is a flattened operator
    # The shape of the array may include an axis for re and im, or one that counts states.
    is_of_array = "'shape'" in claim.text.lower() or "'size'" in claim.text.lower()
    parts = [sides, sides[1:], sides[2:], sides[:-1]] if is_of_array else [sides]
    if is_of_array and set(sides) == {2} and len(sides) > 3:
        parts = [sides]
    fitting = {length, state.size, length.bit_length() - 1} | ({2} if len(sides) == 1 else set())
    return not sides or any(math.prod(part) in fitting for part in parts if part)
