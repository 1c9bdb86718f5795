"""Exact coefficients with which given states sum to an exact vector."""

from __future__ import annotations

from operator import mul

import numpy as np

from ...fields.arrays import ExactArray, exact_integers
from ...fields.cyclotomic import IMAGINARY_UNIT, Cyclotomic
from ...proofs.exact.proof import NotProved
from ...proofs.exact.states import States
from ...runtime.deadline import Deadline
from .answers import MISSING_TERMS
from .linear import Equations, independent_rows


def float_scale(target: ExactArray, near: np.ndarray) -> complex:
    """The factor that makes the target a unit vector in the phase of a nearby one."""
    overlap = np.vdot(target.floats, near)
    if not 0 < abs(overlap) < np.inf:
        raise NotProved("The exact target is not the state that was solved.")
    return complex(overlap / abs(overlap) / np.linalg.norm(target.floats))


def exact_coefficients(
    states: States, target: ExactArray, guess: np.ndarray, deadline: Deadline | None = None
) -> ExactArray:
    """Where the states are dependent, the coefficients stay close to the guess."""
    units, guess = states.units.T, guess / states.norms.floats
    sizes = np.abs(guess) / np.abs(guess).max() + 1e-6
    if np.iscomplexobj(units):
        matrix = np.block([[units.real, -units.imag], [units.imag, units.real]])
        parts = np.concatenate([guess.real, guess.imag])
        solution = Equations(
            exact_integers(matrix), _parts(target), parts, np.tile(sizes, 2)
        ).solve(deadline=deadline)
        real, imag = solution[: len(states)], solution[len(states) :]
        scaled = real.combine(lambda a, b: a + IMAGINARY_UNIT * b, imag)
    else:
        guess = guess if np.iscomplexobj(target.floats) else guess.real
        scaled = Equations(exact_integers(units), target, guess, sizes).solve(deadline=deadline)
    return _summing_to(target, states, scaled.combine(mul, states.norms))


def coefficients_in_phase(
    states: States, target: ExactArray, guess: np.ndarray, phases: list[Cyclotomic]
) -> ExactArray:
    """Each is its phase times a real weight, over one complex number z.

    So the weighted states sum to z times the target. The first weight sets the scale.
    """
    places = independent_rows(states.units.T)
    if len(places) == len(states):
        return exact_coefficients(states, target, guess)
    units = states.units.T[places]
    turned = exact_integers(units.real).combine(
        lambda a, b: a + IMAGINARY_UNIT * b, exact_integers(units.imag)
    )
    factors = ExactArray.of(phases)
    columns = zip(turned.combine(mul, factors).tolist(), target[places].tolist(), strict=True)
    table = _parts(ExactArray.of([*row, -entry, -IMAGINARY_UNIT * entry] for row, entry in columns))
    scaled = guess / states.norms.floats
    weights, z = np.abs(scaled / scaled[0]), 1 / scaled[0]
    floats = np.concatenate([weights[1:], [z.real, z.imag]])
    priorities = np.concatenate([weights[1:] + 1e-6, [1e3, 1e3]])
    first = table[:, 0].map(Cyclotomic.__neg__)
    *others, real, imag = Equations(table[:, 1:], first, floats, priorities).solve().tolist()
    if not (real or imag):
        raise NotProved(MISSING_TERMS)
    inverse = 1 / (real + IMAGINARY_UNIT * imag)
    exact = ExactArray.of([inverse, *(weight * inverse for weight in others)])
    return _summing_to(target, states, exact.combine(mul, factors).combine(mul, states.norms))


def _parts(array: ExactArray) -> ExactArray:
    """The real parts, and then the imaginary ones, along the first axis."""
    values = [value.real for value in array.values] + [value.imag for value in array.values]
    return ExactArray(values, np.concatenate([array.codes, array.codes + len(array.values)]))


def _summing_to(target: ExactArray, states: States, coefficients: ExactArray) -> ExactArray:
    if states.sum(coefficients) != target:
        raise NotProved(MISSING_TERMS)
    return coefficients
