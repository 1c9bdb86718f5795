"""Carrying a certificate to a Clifford image of its target, which needs no new search."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..proofs import extent, robustness
from ..proofs.gap import bounds_meet
from ..quantities.quantity import Quantity
from ..quantities.settings import saved_gap
from ..reduction.cliffords import Clifford, pauli_texts
from ..result_store.certificate import Certificate
from ..result_store.generators import terms_of
from ..result_store.result import Result, decomposition_of
from ..stabiliser.amplitudes import amplitude_rows, identify_rows, ids_of, keys_of
from ..stabiliser.counting import qubits_of
from ..stabiliser.decomposition import Decomposition
from ..stabiliser.density import density_of
from ..stabiliser.pauli import Pauli

if TYPE_CHECKING:
    from ..targets.exact.state import ExactState

# Written out, symmetric terms may be more than is worth keeping.
_MOST_TERMS, _MOST_AMPLITUDES = 1 << 20, 1 << 24
_NEGLIGIBLE = 1e-13  # as a share of a bound

# These pay for what their terms miss, by an amount that depends on the frame or on the size.
_UPPER_BOUNDS: dict[str, Callable[[np.ndarray, Decomposition], float]] = {
    "extent": extent.upper_bound,
    "robustness": lambda state, terms: robustness.upper_bound(density_of(state), terms),
    "generalised_robustness": lambda state, terms: robustness.generalised_upper_bound(
        density_of(state), terms
    ),
}


class Moved(NamedTuple):
    """Term j is state `keys[j]`, with the coefficient of term `sources[j]` times `factors[j]`."""

    keys: np.ndarray
    sources: np.ndarray
    factors: np.ndarray


def carried(
    quantity: type[Quantity],
    saved: Certificate,
    clifford: Clifford,
    state: np.ndarray,
    exact: ExactState | None = None,
) -> Certificate | None:
    """The certificate for `state`, to which the Clifford takes the saved target, up to a phase.

    Whichever of them is narrower than the Clifford has |0> on its last qubits. A proof is carried
    too if it is about an image of `exact`. None means that the terms do not fit in that frame.
    """
    n, (terms, keys) = qubits_of(len(state)), _terms_and_keys(saved)
    narrow = (slice(None, None, 1 << clifford.n - n),)
    of_projectors = quantity.weighs_projectors(saved)
    stays_symmetric = saved.symmetry and n == saved.n and clifford.treats_qubits_alike
    symmetry = saved.symmetry if stays_symmetric else None
    moved = _moved_terms(terms, keys, clifford, n, of_projectors, saved.symmetry != symmetry)
    if moved is None:
        return None
    phase = 1.0
    if state.ndim == 1 and not of_projectors:
        phase = np.sign(np.vdot(clifford(saved.target)[narrow], state))
    coefficients = terms.coefficients.conj() if clifford.conjugates else terms.coefficients
    keys, coefficients = moved.keys, phase * moved.factors * coefficients[moved.sources] + 0
    if n < saved.n and len(terms):
        keys, coefficients = _merged(keys, coefficients)
        is_whole = len(keys) == len(terms) and np.allclose(np.abs(moved.factors), 1)
        if not (is_whole or (len(keys) and quantity.name in _UPPER_BOUNDS)):
            return None
    witness = saved.witness
    if witness is not None:
        witness = phase * clifford.on_state(witness)[narrow * witness.ndim]
    result = replace(
        saved,
        n=n,
        target=np.array(state, np.complex128),
        terms=terms_of(n, ids_of(n, keys), coefficients),
        witness=witness,
        symmetry=symmetry,
        exact=None,
    )
    restated = _restated(quantity, saved, result, clifford)
    # If the residual costs too much in this frame, it is written out in the one where it is cheap.
    is_worse = restated and not restated.certified and restated.upper > saved.upper
    if is_worse and quantity.name == "extent" and (whole := _with_residual(saved)) is not None:
        return carried(quantity, whole, clifford, state)
    if restated and exact and saved.exact and n >= saved.n:
        from .carrying_proofs import carried_proof  # loads FLINT

        proof = carried_proof(saved.exact, clifford, exact, moved, of_projectors)
        restated = replace(restated, exact=proof)
    return Certificate(restated) if restated else None


@lru_cache(maxsize=1)  # the images in a batch are answered class by class
def _terms_and_keys(saved: Result) -> tuple[Decomposition, np.ndarray]:
    terms = decomposition_of(saved)
    return terms, keys_of(terms.n, terms.state_ids)


def _moved_terms(
    terms: Decomposition,
    keys: np.ndarray,
    clifford: Clifford,
    n: int,
    of_projectors: bool,
    writes_out: bool,
) -> Moved | None:
    moved = Moved(keys, np.arange(len(keys)), np.ones(len(keys)))
    if not len(keys):
        return moved
    if writes_out:
        from ..reduction.orbits import orbits_of

        if (orbits := orbits_of(terms.n, keys, _MOST_TERMS)) is None:
            return None
        moved = Moved(*orbits, 1 / np.bincount(orbits[1])[orbits[1]])
    if of_projectors and n == terms.n:
        return moved._replace(keys=clifford.on_keys(moved.keys))
    if len(moved.keys) << clifford.n > _MOST_AMPLITUDES:
        return None
    rows = clifford(amplitude_rows(terms.n, moved.keys))[:, :: 1 << clifford.n - n]
    kept = np.abs(rows).max(axis=1) > 1e-9  # measuring the last qubits may leave nothing
    rows = np.ascontiguousarray(rows[kept])
    keys = identify_rows(rows)
    overlaps = np.einsum("sj,sj->s", amplitude_rows(n, keys).conj(), rows)
    factors = moved.factors[kept] * (np.abs(overlaps) ** 2 if of_projectors else overlaps)
    return Moved(keys, moved.sources[kept], factors)


def _merged(keys: np.ndarray, coefficients: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    distinct, places = np.unique(keys, axis=0, return_inverse=True)
    sums = np.zeros(len(distinct), np.complex128)
    np.add.at(sums, places.ravel(), coefficients)
    order = np.argsort(-np.abs(sums), kind="stable")
    return distinct[order], sums[order]


def _restated(
    quantity: type[Quantity], saved: Result, result: Result, clifford: Clifford
) -> Result | None:
    """Mend the claims that `verify` works out in a way that depends on the frame."""
    lower, upper, gap = result.lower, result.upper, saved_gap(result, quantity.measure.gap)
    if quantity.name == "nullity":
        return _with_generators(result, clifford) if result.n == saved.n else None
    if quantity.name == "extent" or (quantity.name in _UPPER_BOUNDS and result.n != saved.n):
        upper = _UPPER_BOUNDS[quantity.name](result.target, decomposition_of(result))
        if abs(upper - result.upper) > _NEGLIGIBLE * upper:
            result = replace(result, value=upper, lower=min(lower, upper), upper=upper)
    elif quantity.name == "rank":
        from ..proofs.fewest_terms import proven_lower_bound

        result = replace(result, lower=min(lower, proven_lower_bound(result.target, lower)))
    if result.certified and not bounds_meet(result.lower, result.upper, gap):
        status = {"status": "limited by the change of frame"}
        return replace(result, certified=False, provenance=result.provenance | status)
    return result


def _with_residual(saved: Certificate) -> Certificate | None:
    """With what its terms miss as computational terms. None if that is only rounding."""
    terms = decomposition_of(saved)
    residual = saved.target - terms.vector()
    places = np.flatnonzero(np.abs(residual) > 1e-14)
    if not len(places):
        return None
    rows = np.concatenate([terms.rows(), np.eye(len(residual))[places]])
    whole = Decomposition.from_rows(rows, np.concatenate([terms.coefficients, residual[places]]))
    return Certificate(replace(saved, terms=terms_of(saved.n, whole.state_ids, whole.coefficients)))


def _with_generators(result: Result, clifford: Clifford) -> Result:
    n, paulis = result.n, map(Pauli.parse, result.provenance.get("generators") or ())
    images = clifford.on_paulis(np.array([(p.q << n | p.p) << 1 | p.sign for p in paulis]))
    texts = pauli_texts(n, images)
    return replace(result, provenance=result.provenance | {"generators": texts})
