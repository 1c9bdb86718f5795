"""The three methods, which differ in how they start and price and agree in what they prove."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...reduction.realness import ROUNDING
from ...reduction.structure import Structure, find_structure, real_structure
from ...runtime.blas import ONE_BLAS_THREAD
from ...runtime.deadline import Deadline
from ...runtime.reporting import Progress, note, progress
from ...runtime.workers import Workers
from ...stabiliser.amplitudes import keys_of
from ..answer import Answer
from ..overlaps.search import search
from ..overlaps.sweep import Sweep
from .bounds import Bounds
from .checkpoint import Checkpoints
from .generation import Generation
from .proving import Pricing
from .spaces import FullSpace, SymmetricSpace
from .stage import Stage
from .start import Start, hint_for
from .vertex import to_vertex

if TYPE_CHECKING:
    from ...catalogue.library import Catalogue

_OWN_MASTER = "stabcat interior point"
_CHECKPOINT_QUBITS = 6
# Structure that holds to this is solved for first. Each later try forgives less than was missed.
_NEARLY, _STRICTER = 1e-4, 8
_SLOW_LENGTH, _USEFUL_GAP = 2**9, 1e-3


@dataclass(frozen=True, eq=False)
class ExtentProblem:
    """A unit vector, the relative gap wanted, and the means.

    `checkpoints` may be None. `basis` has a start of its own, and does not use `start`.
    """

    target: np.ndarray
    gap: float
    workers: Workers
    deadline: Deadline
    checkpoints: Path | None = None
    start: Start | None = None

    def by_search(self) -> Answer:
        """Solve the nearest structured state, and then less structured ones until bounds meet."""
        bounds, tolerance, splits = Bounds(self.target, self.gap), _NEARLY, True
        tried: list[dict[str, object]] = []
        harmless = max(ROUNDING, self.gap / 50 / np.sqrt(len(self.target)))
        # The master shares its products among our threads, against which BLAS's would spin.
        with ONE_BLAS_THREAD, progress("Extent") as report:
            while not tried or not (bounds.meet or self.deadline.expired):
                # The search for hidden structure cannot be cut short, so it needs time to spare.
                hidden = self.deadline.remaining > len(self.target) / 100
                structure = find_structure(
                    self.target, tolerance, splits_large=splits, hidden=hidden
                )
                if structure.describe() not in tried:
                    if tolerance < _NEARLY and len(self.target) >= _SLOW_LENGTH:
                        _offer_wider_gap(bounds.gap)
                    tried.append(structure.describe())
                    self._solve(structure, bounds, report)
                if splits and not bounds.multiplied:
                    splits = False
                elif structure.error > harmless and tolerance > harmless:
                    tolerance = max(min(tolerance, structure.error) / _STRICTER, harmless)
                else:
                    break
        described = {**tried[-1], "symmetric": tried[-1]["symmetries"] != 1}
        details = {"method": "search", "solver": _OWN_MASTER, "structure": described}
        return bounds.answer(self.deadline, details)

    def by_sweep(self, catalogue: Catalogue) -> Answer:
        details = {"method": "sweep", "solver": _OWN_MASTER}
        return self._on_catalogue(catalogue, details)

    def by_basis(self, catalogue: Catalogue) -> Answer:
        """Clarabel stops near 1e-6, so its support is polished by the master and one sweep."""
        from .basis_program import solve_basis_program

        (factor,) = real_structure(self.target).factors
        solution = solve_basis_program(catalogue, factor, self.deadline)
        details: dict[str, Any] = {"method": "basis", "solver": "cvxpy with Clarabel"}
        support = []
        if solution is not None:
            sizes = np.abs(solution.coefficients)
            support = solution.state_ids[sizes > 1e-5 * sizes.max()]
            details["solver_status"] = solution.status
            details["solver_value"] = abs(np.vdot(solution.witness, factor)) ** 2
        return self._on_catalogue(catalogue, details, keys_of(catalogue.n, support))

    def _on_catalogue(
        self, catalogue: Catalogue, details: dict[str, Any], support: np.ndarray | None = None
    ) -> Answer:
        structure = real_structure(self.target)
        details |= {"catalogue_digest": catalogue.digest, "structure": structure.describe()}
        bounds = Bounds(self.target, self.gap)
        with ONE_BLAS_THREAD, progress("Extent") as report:
            self._solve(structure, bounds, report, Sweep(catalogue, self.workers), support)
        return bounds.answer(self.deadline, details)

    def _solve(
        self,
        structure: Structure,
        bounds: Bounds,
        report: Progress,
        sweep: Pricing | None = None,
        support: np.ndarray | None = None,
    ) -> None:
        """Solve each factor, and offer the products of their terms and witnesses to the bounds."""
        start, runs = bounds.start or self.start, []
        stage, proved_gap = Stage(self.target, structure, bounds, report), bounds.gap
        for which, (factor, group) in enumerate(
            zip(structure.factors, structure.groups, strict=True)
        ):
            space = SymmetricSpace(factor, group) if group.levels else FullSpace(factor)
            folder = self.checkpoints if space.n >= _CHECKPOINT_QUBITS else None
            checkpoint = Checkpoints(folder, factor)
            price = sweep or partial(
                search,
                workers=self.workers,
                up_to_symmetry=True,
                group=group,
                checkpoints=folder,
                when_done=checkpoint.keep_pass,
            )
            means = (self.workers, self.deadline, checkpoint, partial(stage.show, which))
            runs.append(Generation(space, price, self.gap / len(structure.factors), *means))
            if support is not None:
                runs[-1].polish(support)
            else:
                proved = None if start is self.start else proved_gap
                hint = hint_for(start, proved, structure, which, space) if start else None
                runs[-1].run(hint, tries_product=sweep is None)
            bounds.add_run(runs[-1])
        bounds.multiplied = stage.offer_witness() <= 1 + self.gap / 10
        rows, coefficients = self._product_terms(runs)
        bounds.add_terms(
            structure.embedding.lift(rows), structure.scale * coefficients, self.deadline
        )

    def _product_terms(self, runs: list[Generation]) -> tuple[np.ndarray, np.ndarray]:
        terms = (run.space.terms(run.keys, run.coefficients, self.deadline) for run in runs)
        rows, coefficients = next(terms)
        for more_rows, more_coefficients in terms:
            rows, coefficients = np.kron(rows, more_rows), np.kron(coefficients, more_coefficients)
            if len(rows) > rows.shape[1]:
                kept, coefficients = to_vertex(
                    rows, coefficients, coefficients @ rows, self.deadline
                )
                rows = rows[kept]
        return rows, coefficients


def _offer_wider_gap(reached: float) -> None:
    if reached < _USEFUL_GAP:
        note(
            "The state has its structure only nearly, so closing the gap is slower from here on. "
            f"--gap {2 * reached:.0e} would end it now."
        )
