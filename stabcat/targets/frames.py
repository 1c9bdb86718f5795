"""A wide circuit is read as the state of its span, and a Clifford frame leads from that."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..errors import InputError
from ..stabiliser.clifford_circuit import CliffordCircuit
from .cores import Core, Reduction, circuit_of
from .step import Step

if TYPE_CHECKING:
    from ..reading.circuits.frame import Frame
    from ..reading.transcript import Transcript

_UNLIKE = "The circuit does not have that core."


def frame_in(transcript: Transcript | None) -> Frame | None:
    return transcript.run.frame if transcript and transcript.run else None


def through_frame(core: Core, frame: Frame) -> Core:
    """The core of the whole state, from that of its span."""
    circuit = f"{core['circuit']}\n{frame.circuit}"
    return Core(n=frame.n, circuit=circuit, distance=core["distance"])


def on_span(steps: Sequence[Step], transcript: Transcript | None) -> Sequence[Step]:
    """The steps of a whole state, as they act on what was read. Raises InputError if none can."""
    if not (frame := frame_in(transcript)):
        return steps
    whole = steps[0] if steps else None
    if not isinstance(whole, Reduction) or not whole.fits(frame.n, frame.span):
        raise InputError(_UNLIKE)
    core = Core(n=frame.span, circuit=_before(frame, whole), distance=whole.core["distance"])
    return Reduction(core, whole.nullity), *steps[1:]


def _before(frame: Frame, whole: Reduction) -> str:
    """A circuit on the span that, with the frame after it, does to a core what the given one does.

    The two may be written in any way. Seen from the span, the Paulis of the core and the
    stabilisers of the |0...0> beside it must have no X outside, and their Z there counts as 1.
    """
    import stim

    from ..reading.circuits.cliffords import gates_of

    text, ending, k, span = whole.core["circuit"], f"\n{frame.circuit}", whole.nullity, frame.span
    if text.endswith(ending) and stim.Circuit(start := text[: -len(ending)]).num_qubits == span:
        return start
    theirs, ours = (
        stim.Circuit(str(circuit)).to_tableau()
        for circuit in (circuit_of(whole.core), frame.circuit)
    )
    seen = theirs.then(ours.inverse())
    paulis = [*map(seen.x_output, range(k)), *map(seen.z_output, range(frame.n))]
    if any(pauli[span:].pauli_indices("XY") for pauli in paulis):
        raise InputError(_UNLIKE)
    paulis = [pauli[:span] * pauli.sign for pauli in paulis]
    xs, zs = paulis[:k], paulis[k:]
    try:
        rough = stim.Tableau.from_stabilizers(zs, allow_redundant=True)
    except ValueError:  # their signs contradict each other
        raise InputError(_UNLIKE) from None
    for partner in map(rough.x_output, range(k, span)):
        for x, z in zip(xs[:k], zs, strict=False):
            partner = partner if partner.commutes(x) else partner * z
        xs.append(partner)
    tableau = stim.Tableau.from_conjugated_generators(xs=xs, zs=[*map(rough.z_output, range(span))])
    return str(CliffordCircuit(span, gates_of(tableau)))
