"""Reading an input as a state that a quantity takes, and refusing others before any work."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..quantities.quantity import Quantity
from ..reading.limits import quoted
from ..runtime.reporting import note
from ..stabiliser.clifford_circuit import CliffordCircuit
from ..stabiliser.counting import MAX_QUBITS, MAX_VECTOR_QUBITS
from ..targets.cores import EXACT_DISTANCE, NEAR_DISTANCE, Core, Reduction
from ..targets.frames import frame_in, through_frame
from ..targets.keep import Keep
from ..targets.step import Step
from ..targets.target import Target


def check_steps(quantity: Quantity, steps: tuple[Step, ...]) -> None:
    if not quantity.measure.mixed and not quantity.is_of_a_state:
        return  # a measure of unitary gates has its own refusal
    if steps and not quantity.measure.mixed:
        raise InputError(
            f"--keep and --noise make mixed states, but the {_words(quantity)} is for pure ones; "
            "use `stabcat robustness`, with --generalised for the counterpart of the extent."
        )
    for step in steps:
        if isinstance(step, Keep):
            _check_size(quantity, "The part to keep", len(step.qubits), is_mixed=True)


def admitted(quantity: Quantity, target: Target, steps: tuple[Step, ...]) -> Target:
    """The state to compute on, from the one that was read and the steps that were asked for."""
    measure = quantity.measure
    if not measure.mixed:
        target.require_pure()
    is_mixed, frame = target.is_mixed or bool(steps), frame_in(target.transcript)
    n, is_as_read = frame.n if frame else target.n, not target.steps
    if not is_mixed and measure.wide and n > min(measure.pure, MAX_QUBITS):
        target = _reduced(quantity, target)
    elif frame or not any(isinstance(step, Keep) for step in steps):
        _check_size(quantity, quoted(target.given, 200), n, is_mixed)
    if is_as_read:
        _note_lost_magic(target)
    for step in steps:
        target = target.after(step)
    return target


def _reduced(quantity: Quantity, target: Target) -> Target:
    """The core of a pure state, or the state itself if the quantity is better served by that."""
    from ..reduction.cores import least_nullity, reduction_of

    subject, most = quoted(target.given, 200), quantity.measure.most_pure
    frame = frame_in(target.transcript)
    if (least := least_nullity(target.vector, NEAR_DISTANCE, most)) > most:
        raise _too_much_magic(quantity, target, f"a nullity of at least {least}")
    found = reduction_of(target.vector, NEAR_DISTANCE)
    if found.distance > EXACT_DISTANCE and quantity.prefers_exact_core:
        exact = reduction_of(target.vector, EXACT_DISTANCE)
        found = exact if exact.nullity <= min(most, MAX_QUBITS) else found
    if found.nullity > most:
        raise _too_much_magic(quantity, target, f"the nullity {found.nullity}")
    core, nullity = (
        Core(n=target.n, circuit=str(found.circuit), distance=found.distance),
        found.nullity,
    )
    state = found.core if nullity else np.array([1, 0j])
    if nullity == target.n or not quantity.takes_core(core, nullity, subject):
        if not frame:
            return target
        state, nullity = target.state, target.n
        core = Core(n=nullity, circuit=str(CliffordCircuit(nullity, ())), distance=0.0)
    if core["distance"] > EXACT_DISTANCE:
        note(
            f"The state is {found.distance:.1e} from one with a small core, "
            "and the bounds allow for that."
        )
    return target.after(Reduction(through_frame(core, frame) if frame else core, nullity), state)


def _too_much_magic(quantity: Quantity, target: Target, nullity: str) -> InputError:
    size, way_out = f"{target.n} qubits", "; --keep takes some of its qubits"
    if frame := frame_in(target.transcript):
        size = f"{frame.n} qubits, magic that spans {frame.span} of them,"
    can_keep = bool(quantity.measure.mixed) and not (frame and frame.n > MAX_VECTOR_QUBITS)
    return InputError(
        f"{quoted(target.given, 200)} has {size} and {nullity}, but the {_words(quantity)} "
        f"needs a core of at most {quantity.measure.most_pure}{way_out * can_keep}."
    )


def _note_lost_magic(target: Target) -> None:
    """Whoever gives a circuit of Toffoli gates may well mean its cost as a gate."""
    if not (run := target.transcript and target.transcript.run) or target.n > MAX_QUBITS:
        return
    support = target.state[np.abs(target.state) > EXACT_DISTANCE]
    if np.allclose((support / support[0]) ** 4, 1) and run.has_non_clifford_gates:
        from ..reduction.cores import reduction_of

        if not reduction_of(target.state, EXACT_DISTANCE).nullity:
            note(
                f"{quoted(target.given, 200)} has gates that are not Clifford, but makes a "
                "stabiliser state of |0...0>; for its magic as a gate, use --gate."
            )


def _check_size(quantity: Quantity, subject: str, n: int, is_mixed: bool) -> None:
    most = quantity.measure.mixed if is_mixed else quantity.measure.pure
    if n > most:
        kind = " of a mixed state" * (most != quantity.measure.pure)
        way_out = "; --keep takes some of them" * bool(
            quantity.measure.mixed and n <= MAX_VECTOR_QUBITS
        )
        raise InputError(
            f"{subject} has {n} qubits, but the {_words(quantity)}{kind} "
            f"is computed for at most {most}{way_out}."
        )


def _words(quantity: Quantity) -> str:
    return quantity.title.lower()
