"""A density matrix that was flattened, cut into a tensor, or split into two real blocks."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...runtime.reporting import note
from ..columns.headings import names_amplitudes
from ..entries import Entries, joined
from ..limits import MAX_NUMBERS
from ..matrices import has_unit_trace, is_estimate_of_density, looks_like_density
from ..normalising import is_normalised_to_its_digits, is_state_length, rescaled
from ..source import Source
from .accounting import hints_at_a_matrix, states_a_matrix


def _foldings(entries: Entries) -> Iterator[Entries]:
    """Each way in which these numbers could be a square matrix."""
    shape, size = entries.values.shape, entries.values.size
    if is_state_length(side := math.isqrt(size)) and side * side == size:
        yield entries.shaped(side, side)
    side = math.isqrt(size // 2)
    if not is_state_length(side) or 2 * side * side != size or entries.values.imag.any():
        return
    # The two parts may alternate, lie one under the other, or lie side by side.
    layouts = [((side, side, 2), 2), ((2, side, side), 0), ((side, 2, side), 1)]
    fits = [shape[-1] in (2, 2 * side, size), shape[0] in (2, 2 * side, size), len(shape) == 2]
    for (layout, axis), is_possible in zip(layouts, fits, strict=True):
        first, second = (entries.shaped(*layout)[(slice(None),) * axis + (k,)] for k in (0, 1))
        yield from (joined(first, second), joined(second, first)) if is_possible else ()


def _defect(matrix: Entries) -> tuple[float, float]:
    values = rescaled(matrix.values)
    skew = np.linalg.norm(values - values.conj().T) / (np.linalg.norm(values) or 1)
    return round(float(skew), 1), round(abs(matrix.values.trace() - 1), 3)


def folded(entries: Entries) -> Entries | None:
    """The square matrix that is nearest to being Hermitian with trace 1."""
    if not np.isfinite(entries.values).all() or np.abs(entries.values).max(initial=0) > 1e100:
        return next(_foldings(entries), None)
    return min(_foldings(entries), key=_defect, default=None)


def is_density(matrix: Entries | None) -> bool:
    if matrix is None or not has_unit_trace(matrix.values):
        return False
    return looks_like_density(matrix.values) and bool(np.linalg.norm(matrix.values) < 1.2)


def hidden_density(entries: Entries, source: Source, told: str | None) -> Entries | None:
    """The density matrix that the numbers stand for, or None if they are amplitudes.

    `told` is the `--read-as` for amplitudes, or None if the shape leaves no such reading.
    """
    if not source.uses("density") and (source.says("flat") or "amplitude" in source.columns):
        return None
    if source.says("density") or source.claimed("density"):
        return _as_said(entries, source, told)
    is_unit = is_normalised_to_its_digits(entries.values)
    is_one_of_many = is_unit and source.each and not source.claims  # whose kind is settled
    if told and (entries.values.size > MAX_NUMBERS or is_one_of_many):
        return None
    matrix = _in_stated_order(entries, source)
    if matrix is None or not is_estimate_of_density(matrix.values):
        return None
    if not told or states_a_matrix(len(matrix), source):
        return _noted(matrix, entries, source)
    sizes = {1 << min(claim.value, 64) for claim in source.claimed("qubits")}
    if source.words or not is_density(matrix) or (is_unit and entries.values.size in sizes):
        return None
    is_hinted = hints_at_a_matrix(len(matrix), source)
    if is_unit and not is_hinted and names_amplitudes(source.part):
        return None
    if is_hinted and not is_unit:
        return _noted(matrix, entries, source)
    # A Bell pair that is not normalised is the maximally mixed qubit too, and far more common.
    values = matrix.values
    is_pair = (
        len(values) == 2 and not values[0, 1] and (entries.values.ndim == 1 or values[0, 0] == 0.5)
    )
    is_written_out = source.transcript.format_name == "formula"  # by one who sees a vector there
    is_projector = is_unit and not is_written_out and _is_complex_projector(values)
    if is_hinted or is_projector or not (is_unit or is_pair):
        readings = {"density": "a density matrix", told: "amplitudes"}
        raise source.ambiguous(readings, ", as its numbers make a Hermitian matrix of trace 1")
    if is_unit and not _has_equal_entries(values) and np.allclose(values, values.conj().T):
        source.note_reading(told, "density")
    return None


def _is_complex_projector(matrix: np.ndarray) -> bool:
    """As amplitudes, it is a state beside its conjugate, which is rare. Two real copies are not."""
    skew, phases = np.abs(matrix - matrix.conj().T).max(), np.abs(matrix.imag).max()
    return bool(phases > 1e-6 and skew < 1e-4 * phases and not _has_equal_entries(matrix))


def _has_equal_entries(matrix: np.ndarray) -> bool:
    """But for zeros and powers of i, as the amplitudes of a stabiliser state are."""
    powers = (matrix / np.abs(matrix).max()) ** 4
    return bool((np.minimum(np.abs(powers - 1), np.abs(matrix)) < 1e-6).all())


def _as_said(entries: Entries, source: Source, told: str | None) -> Entries | None:
    matrix = _in_stated_order(entries, source)
    if source.says("density"):
        if matrix is None:
            raise source.fault("has no square number of entries, as --read-as density needs")
    elif matrix is None or not is_estimate_of_density(matrix.values):
        if source.words:  # the user knows better
            return None
        if matrix is None or not (source.repairs or looks_like_density(matrix.values)):
            said = source.claimed("density")[0].text
            way_out = f"; if they are amplitudes, use --read-as {told}" * bool(told)
            raise source.fault(f"{said}, but they make no density matrix{way_out}")
    return _noted(matrix, entries, source)


def _in_stated_order(entries: Entries, source: Source) -> Entries | None:
    matrix = folded(entries)
    is_turned = source.claimed("by columns") and entries.values.shape[1:] in ((), (2,))
    return matrix.moved(np.transpose) if matrix and is_turned else matrix


def _noted(matrix: Entries, entries: Entries, source: Source) -> Entries:
    if not source.says("density") or entries.values.ndim == 1:
        order = "column by column" if source.claimed("by columns") else "row by row"
        note(f"Read {source} as a density matrix{f', {order}' * (entries.values.ndim == 1)}.")
    return matrix
