"""Reading an input as a state that a quantity takes, and refusing others before any work."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..quantities.quantity import Quantity
from ..reading.limits import quoted
from ..runtime.reporting import note
from ..stabiliser.counting import MAX_QUBITS
from ..targets.cores import EXACT_DISTANCE, NEAR_DISTANCE, Core, Reduction
from ..targets.keep import Keep
from ..targets.step import Step
from ..targets.target import Target


def check_steps(quantity: Quantity, steps: tuple[Step, ...]) -> None:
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
    is_mixed = target.is_mixed or bool(steps)
    if not is_mixed and measure.wide and target.n > min(measure.pure, MAX_QUBITS):
        return _reduced(quantity, target)
    if not any(isinstance(step, Keep) for step in steps):
        _check_size(quantity, quoted(target.given, 200), target.n, is_mixed)
    for step in steps:
        target = target.after(step)
    return target


def _reduced(quantity: Quantity, target: Target) -> Target:
    """The core of a pure state, or the state itself if the quantity is better served by that."""
    from ..reduction.cores import reduction_of

    subject, most = quoted(target.given, 200), quantity.measure.pure
    found = reduction_of(target.vector, NEAR_DISTANCE)
    if found.distance > EXACT_DISTANCE and quantity.prefers_exact_core:
        exact = reduction_of(target.vector, EXACT_DISTANCE)
        found = exact if exact.nullity <= min(most, MAX_QUBITS) else found
    if found.nullity > most:
        way_out = "; --keep takes some of its qubits" * bool(quantity.measure.mixed)
        raise InputError(
            f"{subject} has {target.n} qubits and the nullity {found.nullity}, but the "
            f"{_words(quantity)} needs a core of at most {most}{way_out}."
        )
    core = Core(n=target.n, circuit=str(found.circuit), distance=found.distance)
    if found.nullity == target.n or not quantity.takes_core(core, found.nullity, subject):
        return target
    if found.distance > EXACT_DISTANCE:
        note(
            f"The state is {found.distance:.1e} from one with a small core, "
            "and the bounds allow for that."
        )
    state = found.core if found.nullity else np.array([1, 0j])
    return target.after(Reduction(core, found.nullity), state)


def _check_size(quantity: Quantity, subject: str, n: int, is_mixed: bool) -> None:
    most = quantity.measure.mixed if is_mixed else quantity.measure.pure
    if n > most:
        kind = " of a mixed state" * (most != quantity.measure.pure)
        way_out = "; --keep takes some of them" * bool(quantity.measure.mixed)
        raise InputError(
            f"{subject} has {n} qubits, but the {_words(quantity)}{kind} "
            f"is computed for at most {most}{way_out}."
        )


def _words(quantity: Quantity) -> str:
    return quantity.title.lower()
