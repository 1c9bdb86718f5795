"""The certificates that saved results give for Clifford images of their targets."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from ..quantities.quantity import Quantity
from ..reduction.spectra import has_spectrum, invariant
from ..result_store.certificate import Certificate, certificate_in
from ..result_store.images import MOST_TRIED, Frames
from ..result_store.result import Result
from ..result_store.reuse import in_new_frame
from ..targets.cores import EXACT_DISTANCE

if TYPE_CHECKING:
    from .exactness import ExactInput

# Past this, a value that needs no terms is computed far sooner than a Clifford is found.
_MOST_AMPLITUDES_WITHOUT_TERMS = 1 << 8


def invariant_for(quantity: type[Quantity], state: np.ndarray) -> float | None:
    """None if this quantity's results are not sought among the images of such a state."""
    is_worthwhile = quantity.has_terms or len(state) <= _MOST_AMPLITUDES_WITHOUT_TERMS
    if quantity.is_of_a_state and is_worthwhile and has_spectrum(state):
        return invariant(state)
    return None


def certificates_by_frame(
    quantity: type[Quantity],
    saved: Iterable[Result],
    state: np.ndarray,
    frames: Frames,
    exact: ExactInput | None = None,
) -> Iterator[list[Certificate]]:
    """For each saved target of which the state is an image, its certificates, carried over."""
    by_target: dict[tuple[int, bytes], list[Certificate]] = {}
    for result in saved:
        if certificate := _certificate(quantity, result):
            by_target.setdefault((result.n, result.target.tobytes()), []).append(certificate)
    for certificates in islice(by_target.values(), MOST_TRIED):
        from ..reduction.frames import alike_on_every_qubit
        from .carrying import carried

        target = certificates[0].target
        clifford = None
        if any(certificate.symmetry for certificate in certificates):  # which then survives
            clifford = alike_on_every_qubit(target, state)
        if clifford := clifford or frames.between(target, state):
            wanted = exact.state if exact and any(old.exact for old in certificates) else None
            moved = (carried(quantity, old, clifford, state, wanted) for old in certificates)
            yield [Certificate(in_new_frame(new, clifford.conjugates)) for new in moved if new]


def _certificate(quantity: type[Quantity], result: Result) -> Certificate | None:
    if result.gate or result.counts or (result.core and not quantity.reuses_across_cores):
        return None
    certificate = certificate_in(result)
    if certificate is None and result.core and result.core["distance"] <= EXACT_DISTANCE:
        return Certificate(replace(result, core=None))  # widened bounds hold for the core too
    return certificate
