"""The density matrix that explains counts best, if each basis may be off by a systematic error."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ...proofs.counts import Shots
from ...stabiliser.pauli_vector import matrix_of, pauli_vector

_SMALLEST_PROBABILITY = 1e-30


class Fit(NamedTuple):
    """A state's outcome probabilities and its deviance, and a deviance that no state goes below.

    The deviance is twice the log of the ratio between the likelihoods of the frequencies
    themselves and of the state. It is close to Pearson's chi-squared.
    """

    probabilities: np.ndarray
    deviance: float
    least: float


class _Settled(Exception):
    pass


def fit(shots: Shots, systematic: float, steps: int, threshold: float | None = None) -> Fit:
    """With a `threshold`, it stops once it knows on which side of that the least deviance is."""
    size = 1 << shots.n
    frequencies = shots.frequencies()
    total = max(int(shots.per_basis.sum()), 1)
    best = Fit(frequencies, np.inf, 0.0)

    def deviance_and_slope(parts: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal best
        root = parts.view(np.complex128).reshape(size, size)
        trace = parts @ parts
        rho = root @ root.conj().T / trace
        probabilities = np.maximum(shots.values(pauli_vector(rho)) / size, _SMALLEST_PROBABILITY)
        ratios = likelihood_ratios(frequencies, probabilities, systematic)
        deviance = 2 * (shots.table * np.log(np.where(shots.table > 0, ratios, 1))).sum()
        slope = matrix_of(shots.signed_sums(-2 * shots.per_basis[:, None] * ratios))
        slope -= np.vdot(rho, slope).real * np.eye(size)
        if deviance < best.deviance:
            # The deviance is convex in the state, so it lies above its tangent plane.
            least = 0.0 if threshold is None else deviance + np.linalg.eigvalsh(slope)[0]
            best = Fit(probabilities, float(deviance), max(best.least, float(least)))
        if threshold is not None and not best.least <= threshold < best.deviance:
            raise _Settled
        return deviance / total, (2 / (trace * total) * slope @ root).view(np.float64).ravel()

    options = {"maxiter": steps, "ftol": 0, "gtol": 1e-10}
    with suppress(_Settled):
        minimize(deviance_and_slope, _start(shots), jac=True, method="L-BFGS-B", options=options)
    return best


def likeliest_distributions(shots: Shots, systematic: float, steps: int) -> np.ndarray:
    """What each basis most likely draws from, within `systematic` of the best state's."""
    ideal = fit(shots, systematic, steps).probabilities
    frequencies = shots.frequencies()
    ratios = likelihood_ratios(frequencies, ideal, systematic)
    seen = frequencies / np.where(ratios > 0, ratios, 1)
    unseen = ideal * (ratios == 0)
    left = np.maximum(1 - seen.sum(axis=1, keepdims=True), 0)
    return seen + left * unseen / (unseen.sum(axis=1, keepdims=True) + _SMALLEST_PROBABILITY)


def _start(shots: Shots) -> np.ndarray:
    """A root of the linear inversion, made positive. A root never gains rank, so it has all."""
    values, vectors = np.linalg.eigh(shots.linear_inversion())
    sizes = np.maximum(values, 0.1 * abs(values[0]) + 1e-6)
    root = np.ascontiguousarray(vectors * np.sqrt(sizes / sizes.sum()), np.complex128)
    return root.view(np.float64).ravel()


def likelihood_ratios(
    frequencies: np.ndarray, probabilities: np.ndarray, systematic: float
) -> np.ndarray:
    """In each row, frequencies over the likeliest distribution that is close to the probabilities.

    That moves a mass of `systematic` from the outcomes with the smallest ratios to those with the
    largest, which clips the ratios at both ends. They are also minus the slopes of the divergence.

    >>> likelihood_ratios(np.array([[0.9, 0.1]]), np.array([[0.5, 0.5]]), 0.1).tolist()
    [[1.5, 0.25]]
    """
    ratios = frequencies / probabilities
    if not systematic:
        return ratios
    order = np.argsort(ratios, axis=1)
    seen, expected = (np.take_along_axis(rows, order, 1) for rows in (frequencies, probabilities))
    high = (seen[:, ::-1].cumsum(axis=1) / (expected[:, ::-1].cumsum(axis=1) + systematic)).max(1)
    left = expected.cumsum(axis=1) - systematic
    low = np.divide(seen.cumsum(axis=1), left, out=np.ones_like(left), where=left > 0).min(axis=1)
    return np.clip(ratios, np.minimum(low, 1)[:, None], np.maximum(high, 1)[:, None])
