"""Which qubits a circuit has used and measured, and so whether it prepares one state."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from ...errors import InputError
from ...runtime.reporting import note
from ...stabiliser.counting import MAX_CIRCUIT_QUBITS, MAX_QUBITS
from ..limits import too_many_qubits
from ..source import Source
from .limits import MAX_DECLARED_QUBITS
from .refusals import no_single_state

_MOST_LISTED = 64


class Wires:
    """A qubit may be reset until its first gate, and measured after its last."""

    def __init__(self, source: Source, name_of: Callable[[int], str] = str) -> None:
        self.source = source
        self.name_of = name_of
        self.used: set[int] = set()
        self.measured: set[int] = set()
        self.was_reset: set[int] = set()

    def use(self, qubits: Sequence[int]) -> None:
        self._refuse_any(self.measured, qubits, "measures")
        self.used.update(qubits)

    def reset(self, qubits: Sequence[int]) -> None:
        self._refuse_any(self.measured, qubits, "measures")
        self._refuse_any(self.used, qubits, "resets")
        self.was_reset.update(qubits)

    def measure(self, qubits: Iterable[int]) -> None:
        self.measured.update(qubits)

    def kept(self, qubits: Sequence[int]) -> Sequence[int]:
        """The qubits of the state: all of these, or the busy ones of a wide circuit.

        What counts as wide is the same for every command, so that a file stands for one state.
        """
        source = self.source
        if not qubits:
            raise InputError(f"{source} has no qubits.")
        busy = sorted((qubit for qubit in self.used if qubit in qubits), key=qubits.index)
        has_idle = 0 < len(busy) < len(qubits)
        most = MAX_CIRCUIT_QUBITS if source.takes_frame else source.most_qubits
        if source.takes_frame and len(busy or qubits) <= MAX_DECLARED_QUBITS:
            most = MAX_DECLARED_QUBITS  # one that is too wide is refused later, with its span
        if has_idle and len(busy) > most:
            raise too_many_qubits(source.name, f"{len(busy)} busy", most)
        if has_idle and len(qubits) > min(MAX_QUBITS, most) and not source.keeps_idle_qubits:
            listed = f"those left, in order, are {', '.join(map(self.name_of, busy))}"
            listed = listed if len(busy) <= _MOST_LISTED else "the rest keep their order"
            note(
                f"{source} has {len(qubits)} qubits, so its {len(qubits) - len(busy)} idle ones "
                f"were dropped; {listed}."
            )
            qubits = busy
        elif has_idle and len(qubits) > most:
            raise source.fault(
                f"has {len(qubits)} qubits, but --keep counts among {most} at most, "
                "and dropping the idle ones would renumber the rest; remove them from the circuit"
            )
        elif len(qubits) > most:
            raise too_many_qubits(source.name, len(qubits), most)
        if self.measured:
            note(f"{source} ends in measurements, so the state just before them was taken.")
        return qubits

    def _refuse_any(self, closed: set[int], qubits: Sequence[int], verb: str) -> None:
        if not closed.isdisjoint(qubits):
            name = self.name_of(min(closed.intersection(qubits)))
            raise no_single_state(self.source, f"{verb} qubit {name} in mid-circuit")
