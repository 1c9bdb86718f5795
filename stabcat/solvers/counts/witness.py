"""The witness for which the choosing shots predict the highest bound.

This is the dual of the robustness with penalties for noise. An augmented Lagrangian keeps the
states in hand within +-1, and the exact pricer brings in those that are not. Any witness gives a
true bound once it is scaled by a full pass, so the search may stop anywhere.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import csr_array

from ...runtime.deadline import Deadline
from ...runtime.reporting import progress
from ...runtime.workers import Workers
from ...stabiliser.amplitudes import keys_of
from ...stabiliser.pauli_vector import pauli_columns
from ..overlaps.found import UnfinishedSearch, first_occurrences
from ..pricing.search import price
from .objective import Prediction

_MOST_ROUNDS = 60
_STEPS = 40
_PURER = (1.0, 1.2, 1.6)  # factors for the means of the Paulis
_PROXIMAL = 0.003  # keeps a weight near its last value while no state in hand limits it
_FIRST_PENALTY, _GROWTH, _LARGEST_PENALTY = 4.0, 1.3, 30.0
_TOLERANCE = 0.05  # in standard deviations of the judged value
_SLACK = 0.1  # a state that is this far inside its limit is dropped


class Choice(NamedTuple):
    """Pauli weights that no stabiliser state values beyond +-1."""

    weights: np.ndarray
    is_cut_short: bool


def choose_witness(prediction: Prediction, workers: Workers | None, deadline: Deadline) -> Choice:
    """The identity gives 1 whatever the shots say, so any other witness is worth a try.

    If the choosing shots promise no more than that, the state is taken to be purer than it seems.
    """
    for factor in _PURER if prediction.per_shot.any() else ():
        hopeful = prediction.scaled(factor)
        choice = _search(hopeful, workers, deadline)
        promised = hopeful.bound(choice.weights, hopeful.deviations)
        if choice.is_cut_short or promised > 1 + _TOLERANCE * hopeful.least_spread:
            return choice
    return Choice(np.eye(1, len(prediction.means))[0], False)


def _search(prediction: Prediction, workers: Workers | None, deadline: Deadline) -> Choice:
    n = prediction.shots.n
    best, rounds = np.eye(1, 4**n)[0], 0
    master, weights = _Master(prediction), prediction.means
    with progress("Choosing a witness") as report:
        while rounds < _MOST_ROUNDS and not deadline.expired:
            try:
                found = price(weights, 1.0 if rounds else 0.0, 2 * 4**n + 16, workers, deadline)
            except UnfinishedSearch:
                break
            scaled = weights / found.search_bound
            deviations = prediction.deviations_for(scaled)
            bound = partial(prediction.bound, deviations=deviations)
            best = max(best, scaled, key=bound) if rounds else scaled
            rounds += 1
            report(rounds, f"round {rounds}")
            tolerance = _TOLERANCE * max(prediction.spread(best), prediction.least_spread)
            if rounds > 3 and max(bound(weights) - bound(best), master.shortfall) < tolerance:
                return Choice(best, False)
            weights = master.improved(weights if rounds > 1 else scaled, found.keys, deviations)
    return Choice(best, rounds < _MOST_ROUNDS)


class _Master:
    """The states in hand, each with a multiplier whose sign says which limit it presses on."""

    def __init__(self, prediction: Prediction) -> None:
        self.prediction, self.n = prediction, prediction.shots.n
        self.keys = keys_of(self.n, range(1 << self.n))
        self.multipliers = np.zeros(len(self.keys))
        self.penalty = _FIRST_PENALTY / 2**self.n
        self.shortfall = np.inf  # what is lost where a multiplier has pressed too hard
        self.is_needed = np.ones(len(self.keys), bool)

    def improved(self, weights: np.ndarray, new_keys: np.ndarray, deviations: float) -> np.ndarray:
        """Take in new states, and then one step of the method of multipliers."""
        prediction, rows = self.prediction, self._rows_with(new_keys)
        columns = rows.T
        penalty = self.penalty = min(self.penalty * _GROWTH, _LARGEST_PENALTY)
        stake = deviations / max(prediction.spread(weights), prediction.least_spread)
        softness = prediction.softness(weights)
        uses = np.bincount(rows.indices, minlength=len(weights))
        curvatures = penalty * (uses + 1) + stake * prediction.per_shot
        scales = prediction.is_measured / np.sqrt(curvatures)

        def pressures(trial: np.ndarray) -> np.ndarray:
            shifted = penalty * (rows @ trial) + self.multipliers
            return shifted - np.clip(shifted, -penalty, penalty)

        def lagrangian(step: np.ndarray) -> tuple[float, np.ndarray]:
            trial = weights + scales * step
            (loss, slope), pressed = prediction.loss(trial, stake, softness), pressures(trial)
            loss += pressed @ pressed / (2 * penalty) + _PROXIMAL * step @ step / 2
            return loss, scales * (slope + columns @ pressed) + _PROXIMAL * step

        options = {"maxiter": _STEPS, "ftol": 1e-12, "gtol": 1e-9}
        start = np.zeros(len(weights))
        step = minimize(lagrangian, start, jac=True, method="L-BFGS-B", options=options).x
        weights = weights + scales * step
        self.multipliers = pressures(weights)
        slacks = np.maximum(1 - np.abs(rows @ weights), 0)
        self.shortfall = float(np.abs(self.multipliers) @ slacks)
        self.is_needed = (self.multipliers != 0) | (slacks < _SLACK)
        return weights

    def _rows_with(self, new_keys: np.ndarray) -> csr_array:
        keys = np.concatenate([self.keys[self.is_needed], new_keys])
        multipliers = np.append(self.multipliers[self.is_needed], np.zeros(len(new_keys)))
        distinct = first_occurrences(keys)
        self.keys, self.multipliers = keys[distinct], multipliers[distinct]
        places, signs = pauli_columns(self.n, self.keys)
        starts = np.arange(len(places) + 1, dtype=np.int32) << self.n
        entries = signs.ravel().astype(np.float64), places.ravel(), starts
        return csr_array(entries, shape=(len(places), 4**self.n))
