"""The extent of a gate, from its state to both bounds."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np

from ...errors import SolverError
from ...proofs.gap import bounds_meet
from ...proofs.gates import upper_bound
from ...reduction.factors import places_in_factor
from ...runtime.blas import ONE_BLAS_THREAD
from ...runtime.deadline import Deadline
from ...runtime.reporting import Progress, progress
from ...runtime.workers import Workers
from ...stabiliser.decomposition import Decomposition
from ..answer import Answer
from .diagonals import cells_of
from .generation import Generation, Sum
from .structure import Structure
from .terms import written_out

_FACTOR_GAP = 0.02  # as a share of the product's
_NEARLY_SYMMETRIC = 1e-5  # for a witness, which the master gives to few digits


@dataclass(eq=False)
class GateProblem:
    """`start` is an earlier sum for the same gate, to go on from."""

    vector: np.ndarray
    form: str
    gap: float
    workers: Workers
    deadline: Deadline
    start: Sum | None = None
    _runs: list[Generation] = field(default_factory=list)

    def solve(self) -> Answer:
        structure = Structure.of(self.vector, self.form)
        with ONE_BLAS_THREAD, progress("Solving") as report:
            rows, coefficients, witness = self._sum_for(structure, self.gap, report, self.start)
        terms = Decomposition.from_rows(rows, coefficients)
        total = np.vdot(witness, self.vector)
        lower, upper = float(abs(total) ** 2), upper_bound(self.vector, terms, self.form)
        if not lower <= upper * (1 + 1e-10):
            raise SolverError(f"The bounds {lower} and {upper} cross, so neither can be trusted.")
        lower, certified = min(lower, upper), bounds_meet(lower, upper, self.gap)
        details = {
            "method": "search",
            "solver": "interior point",
            "status": "optimal" if certified else self.deadline.reason or "stalled",
            "form": self.form,
            "structure": structure.words,
            "rounds": sum(run.rounds for run in self._runs),
            "exact_passes": sum(run.passes for run in self._runs),
        }
        return Answer(upper, lower, upper, certified, terms, witness * np.sign(total), details)

    def _sum_for(
        self, structure: Structure, gap: float, report: Progress, start: Sum | None = None
    ) -> Sum:
        core, dictionary = structure.core, structure.dictionary
        if start is not None:
            start = _about_core(structure, _restricted(structure, start))
        elif len(structure.factors) > 1:
            start = _about_core(structure, self._product(structure, gap * _FACTOR_GAP, report))
        self._runs.append(
            run := Generation(dictionary, core, gap, self.workers, self.deadline, report)
        )
        best = run.run(start)
        if start is not None and run.certified and not run.rounds and _sums_to(start, core):
            rows, coefficients = start.rows, start.coefficients
        else:
            rows, coefficients = written_out(dictionary, *best[:2], core, self.deadline)
        phase = np.sign(np.vdot(structure.lift(core), structure.vector))
        return Sum(structure.lift(rows), coefficients * phase, structure.lift(best.witness) + 0j)

    def _product(self, structure: Structure, gap: float, report: Progress) -> Sum:
        """Its witness need not hold for the whole, as the extent is not always multiplicative."""
        parts = []
        for mask, vector in structure.factors.items():
            own = self._sum_for(Structure.of(vector + 0j, structure.form), gap, report)
            places = places_in_factor(len(structure.core), mask)
            parts.append(Sum(own.rows[:, places], own.coefficients, own.witness[places]))
        product, dictionary = reduce(_times, parts), structure.dictionary
        if not dictionary.is_diagonal:
            return product
        dictionary = replace(dictionary, cells=cells_of(product.witness, _NEARLY_SYMMETRIC))
        return product._replace(witness=dictionary.lift(dictionary.coordinates(product.witness)))


def _times(first: Sum, second: Sum) -> Sum:
    rows = (first.rows[:, None] * second.rows).reshape(-1, len(first.witness))
    return Sum(
        rows, np.kron(first.coefficients, second.coefficients), first.witness * second.witness
    )


def _sums_to(terms: Sum, core: np.ndarray) -> bool:
    is_short = len(terms.rows) <= core.nbytes // 8
    return is_short and bool(np.linalg.norm(terms.coefficients @ terms.rows - core) < 1e-12)


def _restricted(structure: Structure, terms: Sum) -> Sum:
    return Sum(
        structure.restrict(terms.rows), terms.coefficients, structure.restrict(terms.witness)
    )


def _about_core(structure: Structure, terms: Sum) -> Sum:
    """In the core's phase, and with only the terms that its dictionary has."""
    (rows, coefficients, witness), core = terms, structure.core
    coefficients = coefficients * np.sign(np.vdot(coefficients @ rows, core))
    witness = witness * np.sign(np.vdot(witness, core))
    if structure.dictionary.real:
        phases = np.sign(rows[np.arange(len(rows)), np.abs(rows).argmax(axis=1)])
        rows, witness = (rows * phases.conj()[:, None]).real, witness.real.copy()
        coefficients = (coefficients * phases).real
    whole = np.linalg.norm(rows, axis=1) > 1 - 1e-9
    return Sum(rows[whole], coefficients[whole], witness)
