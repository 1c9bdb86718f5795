"""The random split of the shots into those that choose a witness and those that judge it.

Saved results depend on every detail here. The random numbers come from SHAKE-256 and pass only
through + - * / in a fixed order, so the split is the same on any machine and any NumPy.
"""

from __future__ import annotations

import hashlib
from math import isqrt

import numpy as np

from .counts import Shots


def choosing_share(shots: Shots) -> float:
    """With many shots for each Pauli, a smaller share finds as good a witness."""
    return 0.25 if shots.per_basis.sum() < 500 * 4**shots.n else 0.125


def split(shots: Shots, seed: int) -> tuple[Shots, Shots]:
    """The choosing shots and the judging shots. Each shot joins the first with one fixed chance.

    The counts are hashed along with the seed. Otherwise one seed would tilt the same outcomes the
    same way in every experiment, and the confidence would hold only on average over seeds.
    """
    key = f"{seed} {' '.join(shots.bases)} ".encode() + shots.table.astype("<i8").tobytes()
    words = np.frombuffer(hashlib.shake_256(key).digest(8 * shots.table.size), "<u8")
    uniform, counts = (words >> np.uint64(11)) / 2.0**53, shots.table.ravel()
    chosen, order, share = np.zeros_like(counts), np.argsort(counts), choosing_share(shots)
    for cells in np.split(order, np.flatnonzero(np.diff(counts[order])) + 1):
        chosen[cells] = _binomial_quantiles(int(counts[cells[0]]), share, uniform[cells])
    chosen = chosen.reshape(shots.table.shape)
    return shots.with_table(chosen), shots.with_table(shots.table - chosen)


def _binomial_quantiles(trials: int, share: float, levels: np.ndarray) -> np.ndarray:
    """The tails that are left out hold less than 1e-17, by Hoeffding's inequality."""
    middle, reach = int(trials * share), 5 * isqrt(trials) + 10
    first, last = max(middle - reach, 0), min(middle + reach, trials)
    k = np.arange(first, last, dtype=np.float64)
    ratios = (trials - k) * share / ((k + 1) * (1 - share))
    cumulative = np.cumsum(np.cumprod(np.append(1.0, ratios)))
    return first + np.searchsorted(cumulative[:-1], levels * cumulative[-1], side="right")
