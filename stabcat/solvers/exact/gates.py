"""The exact extent of a gate: the proof for a state, with only Cliffords in the listing."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from ...fields.arrays import ExactArray
from ...fields.cyclotomic import IMAGINARY_UNIT, ONE
from ...proofs.exact.proof import Entries, NotProved
from ...proofs.exact.search_bound import Request
from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from ...stabiliser.amplitudes import identify_rows
from ...stabiliser.pauli_action import apply_pauli
from ..answer import Answer
from ..gates.dictionary import MOST_QUBITS
from ..gates.extent import GateProblem
from ..gates.frames import stabilisers_of
from ..gates.search import Search
from ..gates.structure import Structure
from ..gates.witnesses import dictionary_for
from ..overlaps.found import Found
from .amplitudes import float_scale
from .answers import SHARP_GAP, Outcome, proved_or_sharpened, require_solved
from .extent import prove_with
from .listings import FastListing

_MOST_ENTRIES = 1 << 24  # of the Cliffords that are listed


def prove(
    entries: Entries, form: str, answer: Answer, workers: Workers, deadline: Deadline
) -> Outcome:
    require_solved(answer, deadline)
    exact = ExactArray.of(entries)
    scale = float_scale(exact, answer.decomposition.vector())
    listing = CliffordListing(workers, deadline, exact.floats * scale, form)
    problem = GateProblem(listing.target, form, SHARP_GAP, workers, deadline)
    attempt = partial(prove_with, exact, scale, listing)
    answer, proof = proved_or_sharpened(attempt, answer, problem.solve, deadline)
    listing.require_fit(proof.witness)
    return answer, proof


@dataclass(frozen=True, eq=False)
class CliffordListing(FastListing):
    """The solver's search over the Cliffords, for a witness of the gate with the state `target`.

    Past the qubits of a general gate it lists only those that the gate's structure needs. They are
    enough for a witness that passes `require_fit`.
    """

    target: np.ndarray = field(default_factory=lambda: np.empty(0))
    form: str = "choi"

    @cached_property
    def structure(self) -> Structure | None:
        if self.form == "diagonal" or len(self.target) <= 4**MOST_QUBITS:
            return None
        if (structure := Structure.of(self.target, self.form)).past_limit:
            raise NotProved("Its gate has too many qubits for a search over all Cliffords.")
        return structure

    def require_fit(self, witness: Entries) -> None:
        """The Paulis that fix the gate's state must fix the witness, exactly."""
        if self.structure is None:
            return
        turns = {complex(root): root for root in (ONE, -ONE, IMAGINARY_UNIT, -IMAGINARY_UNIT)}
        for pauli in stabilisers_of(self.target):
            phases = apply_pauli(pauli.q << pauli.n | pauli.p, np.ones(len(witness)))
            moved = enumerate((phases * (-1) ** pauli.sign).tolist())
            if any(witness[j] != turns[phase] * witness[j ^ pauli.q] for j, phase in moved):
                raise NotProved("The exact witness lacks a symmetry of the gate.")

    def best(self, request: Request, limit: int) -> Found:
        (array, floor, _, cells), form = request, self.form
        most = min(limit, _MOST_ENTRIES // len(array))
        if self.structure:
            array, form, cells = self.structure.restrict(array), self.structure.form, 0
        search = Search(dictionary_for(array, form, cells), array, np.sqrt(floor), most)
        rows, sizes, search_bound = search.exhaustive(self.workers, self.deadline)
        if search_bound == np.inf:
            raise NotProved("The search that an exact proof needs was cut short.")
        if len(rows) == most < limit:
            raise NotProved(f"More than {most:,} Cliffords tie, which is too many to test exactly.")
        rows = self.structure.lift(rows) if self.structure else rows
        return Found(identify_rows(np.ascontiguousarray(rows, complex)), sizes**2, floor, limit)
