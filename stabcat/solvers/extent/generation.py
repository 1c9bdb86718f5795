"""Column generation: solve the master, add the states that its witness overlaps by more than 1.

Climbing finds nearly all such states cheaply. Only when it finds none does an exact pass price
every state, which either supplies the rest or proves the lower bound.
"""

from __future__ import annotations

import weakref
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ...proofs.gap import bounds_meet
from ...runtime.deadline import Deadline
from ...runtime.reporting import Progress
from ...runtime.workers import Workers
from ..checkpoint import saved_states
from ..overlaps.found import Found
from .checkpoint import Checkpoints
from .climber import Climber
from .master import MasterSolution, solve_master
from .product_witness import product_witness
from .proving import Pricing, Prover
from .spaces import FullSpace
from .start import Hint
from .tolerances import TIGHTEST, Tolerances

# Numbers of states, in units of the space's dimension.
_KEPT, _ADDED, _PRICED = 1.8, 1.5, 4
_SMALLEST_UNIT = 64
_MOST_ROUNDS = 1000
# The rest of the gap is for reducing to a vertex, and for rounding.
_GAP_SHARE = 0.8
_PROMISING_PRODUCT = 0.9


@dataclass(eq=False)
class Generation:
    """One run, with the best decomposition and the best proven witness that it has seen.

    That decomposition is `keys` with `coefficients`. `history` has the seconds and both bounds
    after each round.
    """

    space: FullSpace
    price: Pricing
    gap: float
    workers: Workers
    deadline: Deadline
    checkpoint: Checkpoints
    report: Progress
    rounds: int = 0
    history: list[list[float]] = field(default_factory=list)

    def __post_init__(self) -> None:
        space = self.space
        self.keys, self.coefficients = space.computational, space.vector
        self.upper = self._estimate = float(np.abs(self.coefficients).sum() ** 2)
        # A cycle would keep a sweep's hundreds of megabytes alive through the next states.
        tell = partial(Generation._tell, weakref.proxy(self))
        self.prover = Prover(
            space, self.price, self.workers, self.deadline, self.checkpoint.folder, tell
        )
        self.lower = self.prover.lower
        self._unit = max(space.dimension, _SMALLEST_UNIT)
        self._climber = Climber(space, self._unit, self.workers, self.deadline)
        self._solved_tightly = False
        self._settled = 1 + max(self.gap / 4, TIGHTEST)

    @property
    def certified(self) -> bool:
        return self._solved_tightly and bounds_meet(
            self.lower.value, self._estimate, _GAP_SHARE * self.gap
        )

    def run(self, hint: Hint | None = None, tries_product: bool = True) -> None:
        """Go on from a checkpoint or a hint until certified, stalled or out of time."""
        tolerances = Tolerances(self.gap, hint and hint.proved_gap)
        if hint is not None and hint.witness is not None and hint.proved_gap is not None:
            self.lower.accept(hint.witness, 1.0)
        saved = saved_states(self.checkpoint.states)
        keys = self._first_keys(saved, hint)
        keys = self._with_spanning(self._with_product(keys) if tries_product else keys)
        unfinished = None if saved is None else next(iter(self.checkpoint.witness.load()), None)
        if unfinished is not None:
            self.lower.consider(unfinished, 1.0)
            keys = self._resume_pass(keys, unfinished, tolerances)
        self._iterate(keys, tolerances, climbs=True)

    def polish(self, keys: np.ndarray) -> None:
        """Go on from the states of another method's answer, without climbing."""
        tolerances = Tolerances(self.gap)
        tolerances.now = tolerances.tight
        self._iterate(self._with_spanning(keys), tolerances, climbs=False)

    def _resume_pass(
        self, keys: np.ndarray, witness: np.ndarray, tolerances: Tolerances
    ) -> np.ndarray:
        """The master gives the upper bound again. The witness must be the very one of before."""
        tolerances.now = tolerances.tight
        master = self._solve_master(keys, tolerances)
        if self.deadline.expired or not self._would_certify(witness):
            return keys
        return self._next_keys(keys, master, self._prove(witness, keys), drops=False)

    def _iterate(self, keys: np.ndarray, tolerances: Tolerances, climbs: bool) -> None:
        looser = None  # the last witness, if climbing found nothing against it
        while not (self.deadline.expired or self.certified) and self.rounds < _MOST_ROUNDS:
            self.checkpoint.states.save(keys)
            before, master = self._estimate, self._solve_master(keys, tolerances)
            if self.deadline.expired or self.certified:
                break
            witness, listed = self.space.lift(master.witness), None
            if tolerances.is_tight:
                listed = self.prover.from_last_pass(witness, self._settled)
            found = Found.nothing(0.0, 1) if listed is None else listed
            if climbs and listed is None:
                found = self._climber.violations(witness, keys, tolerances.is_tight)
            self.lower.consider(witness, max([master.overlaps.max() ** 2, *found.values[:1]]))
            if tolerances.is_tight and self._is_settled(found):
                found = self._prove(witness, keys) if listed is None else listed
                if self._is_settled(found):
                    break
            elif tolerances.is_tight and looser is not None and self._would_certify(looser):
                found = self._prove(looser, keys)
            else:
                self.prover.between_rounds()
            self._record()
            left = 1 - self.lower.value / self._estimate
            if self._is_settled(found):
                looser = witness
                tolerances.after_none_found()
            else:
                looser, crowding = None, min(1.0, 4 * (found.values > 1).sum() / self._unit)
                tolerances.after_violations(found.ceiling, crowding, left)
            # Dropping states while the value stands still could bring the same ones back for ever.
            drops = self._estimate < before * (1 - min(1e-5, max(left, self.gap) / 10))
            keys = self._next_keys(keys, master, found, drops)
        if not self.certified:
            self.prover.wind_down()
        self._record()

    def _prove(self, witness: np.ndarray, keys: np.ndarray) -> Found:
        self.checkpoint.save_witness(witness)
        self.prover.try_simpler(witness, keys, self.upper * (1 - self.gap / 2))
        found = Found.nothing(0.0, 1)
        if not self.certified:
            found = self.prover.exact_pass(witness, _PRICED * self._unit)
        if not (self.deadline.expired or self.prover.listing):
            self.checkpoint.discard_witness()
        return found

    def _first_keys(self, saved: np.ndarray | None, hint: Hint | None) -> np.ndarray:
        space = self.space
        if saved is not None:
            keys = saved
        elif hint is None or not len(hint.keys):
            keys = self._closest_states()
        elif hint.witness is None:
            keys = np.concatenate([hint.keys, self._closest_states()])
        else:
            keys = self._with_spanning(hint.keys)
            found = self._climber.quickly(hint.witness, keys)
            reached = np.abs(space.amplitudes(keys) @ hint.witness.conj()).max() ** 2
            self.lower.consider(hint.witness, max([reached, *found.values[:1]]))
            keys = np.concatenate([keys, found.keys[: int(_ADDED * self._unit)]])
        return keys

    def _with_product(self, keys: np.ndarray) -> np.ndarray:
        product = product_witness(self.space.vector, _PROMISING_PRODUCT * self.lower.hope)
        if product is None:
            return keys
        self.lower.accept(product.vector, 1.0)
        return np.concatenate([keys, self.space.keys(product.basis())])

    def _closest_states(self) -> np.ndarray:
        vector = self.space.vector
        found = self._climber.from_computational(vector)
        self.lower.consider(vector, max(found.ceiling, np.abs(vector).max() ** 2))
        return found.keys

    def _solve_master(self, keys: np.ndarray, tolerances: Tolerances) -> MasterSolution:
        space, columns, guess = self.space, self.space.columns(keys), None
        if self.rounds:
            known = dict(zip(map(tuple, self.keys.tolist()), self.coefficients, strict=True))
            guess = np.array(
                [known.get(key, 0) for key in map(tuple, keys.tolist())], columns.dtype
            )
        centre = space.coordinates(self.lower.centre)
        master = solve_master(
            columns, space.target, tolerances.now, self.workers, self.deadline, centre, guess
        )
        upper = space.cost(columns, master.coefficients) ** 2
        # A loose solve leaves a residual that costs far less in the end than `upper` charges. So
        # terms are kept by an estimate, and only tight ones can certify.
        estimate = upper if tolerances.is_tight else min(upper, master.cost**2)
        finished = tolerances.is_tight and master.gap < self.gap
        if finished or estimate < self._estimate:
            self.keys, self.coefficients = keys, master.coefficients
            self._estimate, self._solved_tightly = estimate, tolerances.is_tight
        self.upper = min(upper, self.upper)
        self.rounds += 1
        return master

    def _is_settled(self, found: Found) -> bool:
        return found.ceiling <= self._settled

    def _would_certify(self, witness: np.ndarray) -> bool:
        return bounds_meet(abs(np.vdot(witness, self.space.vector)) ** 2, self.upper, self.gap / 2)

    def _next_keys(
        self, keys: np.ndarray, master: MasterSolution, found: Found, drops: bool
    ) -> np.ndarray:
        if drops:
            keys = keys[np.argsort(-master.overlaps)[: int(_KEPT * self._unit)]]
        wanted = min(_ADDED * self._unit, (found.values > 1).sum() + self._unit / 4)
        fresh = self.space.distinct(found.keys)[: int(wanted)]
        return self._with_spanning(np.concatenate([keys, fresh]))

    def _with_spanning(self, keys: np.ndarray) -> np.ndarray:
        return self.space.distinct(np.concatenate([self.space.spanning, keys]))

    def _record(self) -> None:
        self.history.append([round(self.deadline.elapsed, 3), self.lower.value, self.upper])
        self._tell()

    def _tell(self, more: str = "") -> None:
        bounds = f"between {self.lower.value:.8g} and {self.upper:.8g}"
        self.report(0, f"round {self.rounds}, {bounds}{more}")
