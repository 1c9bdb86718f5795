"""The exact extent of a gate: the proof for a state, with only Cliffords in the listing."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...fields.arrays import ExactArray
from ...proofs.exact.ceiling import Request
from ...proofs.exact.proof import Entries, NotProved
from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from ...stabiliser.amplitudes import identify_rows
from ..answer import Answer
from ..gates.dictionary import MOST_QUBITS
from ..gates.extent import GateProblem
from ..gates.search import Search
from ..gates.structure import Structure
from ..gates.witnesses import Witness, dictionary_for
from ..overlaps.found import Found
from .amplitudes import float_scale
from .answers import SHARP_GAP, Outcome, proved_or_sharpened, require_solved
from .extent import _prove
from .listings import FastListing

_MOST_ENTRIES = 1 << 24  # of the Cliffords that are listed
_TOO_WIDE = (
    f"Past {MOST_QUBITS} qubits, the Cliffords that tie can be listed only for a diagonal gate; "
    "give the gate in its diagonal form, as c4z for c4x."
)


def prove(
    entries: Entries, form: str, answer: Answer, workers: Workers, deadline: Deadline
) -> Outcome:
    require_solved(answer, deadline)
    exact = ExactArray.of(entries)
    scale = float_scale(exact, answer.decomposition.vector())
    vector = exact.floats * scale
    attempt = partial(_prove, exact, scale, CliffordListing(workers, deadline, vector, form))
    problem = GateProblem(vector, form, SHARP_GAP, workers, deadline)
    return proved_or_sharpened(attempt, answer, problem.solve, deadline)


@dataclass(frozen=True, eq=False)
class CliffordListing(FastListing):
    """The solver's search over the Cliffords, for a witness of the gate with that state."""

    target: np.ndarray | None = None
    form: str = "choi"

    def __call__(self, request: Request) -> Iterator[np.ndarray]:
        if not self._is_too_wide(request):
            yield from super().__call__(request)
            return
        # The structure holds only in floats, so it can show that there is none, but list none.
        assert self.target is not None
        witness = Witness.smallest(request.array + 0j, self.target, self.form)
        floor = np.sqrt(request.floor)
        lower = floor - witness.slack - 1e-11
        if (
            not witness.is_in_reach
            or witness.fast_ceiling(lower, self.workers) + witness.slack > floor
        ):
            raise NotProved(_TOO_WIDE)

    def best(self, request: Request, limit: int) -> Found:
        array, floor, _, cells = request
        most, structure = min(limit, _MOST_ENTRIES // len(array)), None
        if self._is_too_wide(request):  # these only guide the choice of a witness
            assert self.target is not None
            structure = Structure.of(self.target, self.form)
            array, cells = structure.restrict(array), 0
        dictionary = dictionary_for(array, structure.form if structure else self.form, cells)
        found = Search(dictionary, array, np.sqrt(floor), most).exhaustive(
            self.workers, self.deadline
        )
        if found.ceiling == np.inf:
            raise NotProved("The search that an exact proof needs was cut short.")
        if len(found.rows) == most < limit:
            raise NotProved(f"More than {most:,} Cliffords tie, which is too many to test exactly.")
        rows = structure.lift(found.rows) if structure else found.rows
        return Found(
            identify_rows(np.ascontiguousarray(rows, complex)), found.sizes**2, floor, limit
        )

    def _is_too_wide(self, request: Request) -> bool:
        return self.form == "choi" and len(request.array) > 4**MOST_QUBITS
