"""Carrying an exact proof to a Clifford image of its target, in exact arithmetic."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..fields.arrays import ExactArray
from ..fields.cyclotomic import Cyclotomic, FieldTooLarge
from ..fields.grammar import NumberTooLong
from ..proofs.exact.proof import ExactProof
from ..reduction.cliffords import Clifford
from ..targets.exact.state import ExactState

if TYPE_CHECKING:
    import numpy.typing as npt


def carried_proof(
    saved: dict[str, Any],
    clifford: Clifford,
    state: ExactState,
    moved: tuple[npt.NDArray[Any], ...],
    of_projectors: bool,
) -> dict[str, Any] | None:
    """None unless `state` is exactly a multiple of the image, as equal floats do not show that."""
    try:
        proof = _carried(ExactProof.from_json(saved), clifford, state, moved, of_projectors)
        if proof is None:
            return None
        ExactProof.from_json(texts := proof.to_json())  # as `verify` must be able to
    except (FieldTooLarge, NumberTooLong, InputError):
        return None
    return texts | {"value": saved["value"], "recognised": state.recognised}


def _carried(
    proof: ExactProof,
    clifford: Clifford,
    state: ExactState,
    moved: tuple[npt.NDArray[Any], ...],
    of_projectors: bool,
) -> ExactProof | None:
    # The Clifford's matrix, times the square root of `support`, has powers of i as its entries.
    support = int(np.count_nonzero(clifford.matrix[0]))
    units = (clifford.matrix[:: len(clifford.matrix) // len(proof.target)] * support**0.5).round()
    root = Cyclotomic.sqrt(Fraction(support))

    def source(entries: Any) -> ExactArray:
        array = ExactArray.of(entries)
        return array.map(Cyclotomic.conjugate) if clifford.conjugates else array

    def image(entries: Any) -> ExactArray:
        return source(entries).transform(
            lambda table: table @ units if table.ndim == 1 else units.T @ table @ units.conj()
        )

    wanted, reached = ExactArray.of(state.dense()), image(proof.target)
    if wanted.codes.shape != reached.codes.shape:
        return None
    largest = np.abs(reached.floats).argmax()
    ratio = wanted.values[wanted.codes.flat[largest]] / reached.values[reached.codes.flat[largest]]
    if reached.map(lambda entry: entry * ratio) != wanted:
        return None

    _, sources, factors = moved
    if of_projectors:  # each factor is the share of an orbit
        scale = (ratio if state.is_mixed else ratio.squared_size()) * support
        exact_factors = [Cyclotomic(Fraction(1, round(1 / share))) for share in factors.tolist()]
    else:
        scale, turns = ratio * root, np.rint(np.angle(factors) * 4 / np.pi).astype(int) % 8
        exact_factors = [Cyclotomic.root_of_unity(turn, 8) for turn in turns.tolist()]
    coefficients = source(proof.coefficients)[sources].combine(
        lambda old, factor: (old * factor * scale).reduced(), ExactArray.of(exact_factors)
    )
    witness = None
    if proof.witness is not None:
        stretch = Cyclotomic(support) if of_projectors else root
        witness = image(proof.witness).map(lambda entry: (entry / stretch).reduced()).tolist()
    return ExactProof(proof.value, state.dense(), coefficients.tolist(), witness)
