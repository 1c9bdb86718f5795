"""Turning a decomposition of a nearby state into one of the state as given."""

from __future__ import annotations

import numpy as np

from ...reduction.realness import real_if_possible
from ...runtime.deadline import Deadline
from .vertex import one_norm_cost, refit, to_vertex

# A residual under this, in norm, is left to the upper bound, which pays for it.
_ROUNDING = 1e-10
_NOTHING = 1e-15


def with_remainder(
    rows: np.ndarray, coefficients: np.ndarray, target: np.ndarray, deadline: Deadline
) -> tuple[np.ndarray, np.ndarray]:
    """The terms take up what they can of the difference, and computational states the rest.

    To first order, the part within the terms' span costs what an optimal witness says it must.
    """
    needed = np.abs(coefficients) > _NOTHING  # products of small terms may not be
    rows, coefficients = rows[needed], coefficients[needed]
    if np.linalg.norm(target - coefficients @ rows) < _ROUNDING:
        return rows, coefficients
    if np.iscomplexobj(target) and not rows.imag.any():
        real = real_if_possible(target)
        if not np.iscomplexobj(real):  # a real vertex has half the terms, and is quicker to find
            phase = np.vdot(real, target) / (real @ real)
            terms = with_remainder(rows.real, (coefficients / phase).real, real, deadline)
            return terms[0].astype(np.complex128), phase * terms[1]
    if not deadline.expired:
        choices = (coefficients, refit(rows, coefficients, target))
        coefficients = min(choices, key=lambda choice: one_norm_cost(rows, choice, target))
    residual = target - coefficients @ rows
    if np.linalg.norm(residual) < _ROUNDING:
        return rows, coefficients
    missed = np.abs(residual) > _ROUNDING / len(target)
    rows = np.concatenate([rows, np.eye(len(target))[missed]])
    coefficients = np.concatenate([coefficients, residual[missed]])
    if len(rows) <= len(target) * (2 if target.imag.any() else 1):
        return rows, coefficients
    kept, coefficients = to_vertex(rows, coefficients, target, deadline)
    return rows[kept], coefficients
