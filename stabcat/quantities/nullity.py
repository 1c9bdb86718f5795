"""The stabiliser nullity: n minus log2 of the number of Paulis with |<P>| = 1.

No circuit makes the state with fewer T gates (Beverland et al., arXiv:1904.01124), and it is the
size of the state's core. The provenance lists the group's generators; see docs/large-states.md.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..runtime.reporting import progress
from ..targets.cores import (
    EXACT_DISTANCE,
    MOST_SHOWN_QUBITS,
    NEAR_DISTANCE,
    Core,
    on_all_qubits,
    span_of,
)
from .quantity import Proved, Quantity, Resources

if TYPE_CHECKING:
    from ..result_store.result import Result
    from ..solvers.answer import Answer
    from ..targets.target import Target
    from .searches import Searches

_PLAIN_QUBITS = 12
# Each of up to 24 generators may add its tolerance to a product's.
_ROOM = 25


@dataclass(frozen=True)
class Nullity(Quantity):
    name = "nullity"
    title = "Stabiliser nullity"
    has_terms = False
    is_whole = True
    prefers_exact_core = False  # near stabilisers count in its value
    reuses_across_cores = False  # its generators are listed on all the qubits

    def solve(self, target: Target, resources: Resources) -> Answer:
        """Paulis that only nearly stabilise count in the value, but not in the upper bound."""
        from ..reduction.cores import reduction_of
        from ..solvers.answer import Answer
        from ..stabiliser.decomposition import Decomposition

        near = strict = reduction_of(target.vector, NEAR_DISTANCE)
        if near.distance > EXACT_DISTANCE:
            strict = reduction_of(target.vector, EXACT_DISTANCE)
        generators = near.circuit.generators_after(near.nullity, ())
        details = {
            "method": "sampling",
            "solver": "stabcat",
            "status": "complete",
            "generators": on_all_qubits(target.core, target.n, generators),
            "distance": target.core["distance"] if target.core else near.distance,
        }
        lower, upper = near.nullity, strict.nullity
        return Answer(
            lower, lower, upper, lower == upper, Decomposition.empty(target.n), None, details
        )

    @classmethod
    def widened(cls, proved: Proved, core: Core, settings: dict[str, Any]) -> Proved:
        return (
            proved if core["distance"] <= EXACT_DISTANCE else proved._replace(upper=span_of(core))
        )

    @classmethod
    def prove(cls, result: Result, searches: Searches) -> Proved:
        listed = _generators(result)
        # A core has no stabilisers left, unless it is the |0> that stands in for no qubits.
        own = listed if result.core is None else ("+Z",) * (result.value == 0)
        if listed != on_all_qubits(result.core, result.n, own) or not _stabilise(own, result):
            return Proved.nothing("Its generators are not independent stabilisers of its state.")
        if searches.takes_plain_route(is_quick=result.n <= _PLAIN_QUBITS):
            from ..proofs.nullity import plain_nullity

            with progress("Verifying", 1) as report:
                strict = plain_nullity(result.target, _ROOM * EXACT_DISTANCE, report)
        else:
            from ..reduction.cores import reduction_of

            strict = reduction_of(result.target, _ROOM * EXACT_DISTANCE).nullity
        value = result.n - len(own)
        return Proved(value, min(value, strict), strict, 0.0, [])

    @classmethod
    def remarks(cls, result: Result) -> list[tuple[str, str]]:
        listed = _generators(result)
        if result.core and result.core["n"] > MOST_SHOWN_QUBITS:
            listed = (f"{len(listed)}, which --json lists",)
        remarks = [("generators", " ".join(listed) or "none")]
        distance = result.provenance.get("distance")
        if not result.certified and isinstance(distance, float):
            remarks.append(("nearly", f"they stabilise the state only to within {distance:.1e}"))
        return remarks


def _generators(result: Result) -> tuple[str, ...]:
    listed = result.provenance.get("generators")
    return tuple(map(str, listed)) if isinstance(listed, list) else ()


def _stabilise(generators: tuple[str, ...], result: Result) -> bool:
    from ..proofs.nullity import are_independent, miss
    from ..stabiliser.pauli import Pauli

    try:
        paulis = [Pauli.parse(generator) for generator in generators]
    except InputError:
        return False
    return (
        all(pauli.n == result.n for pauli in paulis)
        and are_independent(paulis)
        and all(miss(result.target, pauli) <= _ROOM * NEAR_DISTANCE for pauli in paulis)
    )
