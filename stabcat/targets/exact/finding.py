"""The exact state behind a target: as it was written if that can be had, or else recognised."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...fields.cyclotomic import FieldTooLarge
from ...fields.recognising import recognise
from ...reading.transcript import MOST_ENTRIES, Transcript
from ...runtime.reporting import note
from ...stabiliser.density import distance_between
from ..cores import EXACT_DISTANCE, Reduction, circuit_of
from ..frames import on_span
from ..keep import Keep
from ..noise import Noise
from ..step import Recognition, Step
from ..target import Target
from .channels import exactly_after
from .circuits import core_of, exactly_run
from .entries import exactly_written
from .names import exactly_named
from .state import ExactState, NeverExact, NotExact

SAME_STATE = 1e-10  # in the 2-norm, between an exact target and its floats
# As a share of the largest entry: float64 and ten digits, and then eight, float32 and six.
_FINE, _COARSE = (1e-12, 1e-9), (5e-8, 3e-7, 3e-6)
_OF_STABILISERS = ("stim", "generators")


def exact_state(target: Target) -> ExactState:
    """It goes through the same steps as the target did. Raises `NotExact`."""
    if target.core and target.core["distance"] > EXACT_DISTANCE:
        raise NotExact(f"it has a small core only to within {target.core['distance']:.1e}")
    transcript = target.transcript or Transcript()
    try:
        return as_written(transcript, target.steps, target.state)
    except NeverExact:
        raise
    except NotExact as error:
        reason = str(error)
    # What --keep and --noise make of simple numbers may be too long to recognise.
    is_changed = transcript.numbers is not None and bool(target.steps)
    for tolerance in _FINE + _COARSE * _may_be_rounded(transcript):
        if is_changed and (read := _recognised(transcript.numbers, tolerance)):
            with _unless_never_exact():
                read = _in_our_order(read, transcript)
                return _carried(
                    read, on_span(target.steps, transcript), target.state, Recognition.tolerance
                )
        if state := _recognised(target.state, tolerance):
            with _unless_never_exact():
                return _carried(state, (), target.state, Recognition.tolerance)
    raise NotExact(f"{reason}, and no simple exact state is close to it")


def _may_be_rounded(transcript: Transcript) -> bool:
    """Whole numbers, and floats with all their digits, mean even their small differences."""
    if transcript.run or transcript.has_floats or transcript.numbers is None:
        return True
    parts = np.unique([transcript.numbers.real, transcript.numbers.imag])
    if (parts == np.round(parts)).all():
        return False
    with np.errstate(over="ignore"):
        is_single = (parts.astype(np.float32) == parts).all()
    return bool(is_single) or all(float(f"{part:.10g}") == part for part in parts.tolist())


def moved_to(state: ExactState, target: Target) -> Target:
    """The target itself, unless it was rounded too coarsely to stand for the exact state."""
    floats = state.floats()
    if (distance := distance_between(floats, target.state)) <= EXACT_DISTANCE:
        return target
    note(f"{target.name} is {distance:.1e} from an exact state, which the result is about.")
    phase = 1 if state.is_mixed else np.exp(1j * np.angle(np.vdot(floats, target.state)))
    return target.after(Recognition(), floats * phase)


@contextmanager
def _unless_never_exact() -> Iterator[None]:
    """Go on to the next way of finding the state, if there can be one."""
    try:
        yield
    except NeverExact:
        raise
    except NotExact:
        pass


def as_written(transcript: Transcript, steps: Sequence[Step], floats: np.ndarray) -> ExactState:
    try:
        if transcript.format_name == "name":
            state = exactly_named(transcript.content)
        elif transcript.run is not None:
            state = exactly_run(transcript)
        elif transcript.format_name in _OF_STABILISERS and transcript.numbers is not None:
            state = ExactState.of_units(transcript.numbers)
        else:
            state = _in_our_order(exactly_written(transcript), transcript)
    except FieldTooLarge:
        raise NotExact("its numbers need too large a cyclotomic field") from None
    try:
        steps = on_span(steps, transcript)
    except InputError:
        raise NeverExact("its circuit has another core") from None
    return _carried(state, steps, floats, SAME_STATE)


def _recognised(floats: np.ndarray | None, tolerance: float) -> ExactState | None:
    if (
        floats is None
        or floats.size > MOST_ENTRIES
        or not (numbers := recognise(floats, tolerance))
    ):
        return None
    state = replace(ExactState.of(numbers, floats.shape), recognised=True)
    # The scale of what is recognised may be complex, but a diagonal entry is positive.
    return state.scaled(1 / state.entries[min(state.entries)]) if state.is_mixed else state


def _in_our_order(state: ExactState, transcript: Transcript) -> ExactState:
    return state.reordered(range(state.n)[::-1]) if transcript.is_reversed else state


def _carried(
    state: ExactState, steps: Sequence[Step], floats: np.ndarray, allowed: float
) -> ExactState:
    """Take the state the way that its floats went, and check that it ends where they did."""
    if state.is_mixed and not state.is_hermitian:
        raise state.unlike_its_floats("its matrix is not exactly Hermitian")
    try:
        for step in steps:
            if isinstance(step, Keep | Noise):
                state = exactly_after(state, step)
            elif isinstance(step, Reduction):
                if state.n != step.core["n"]:
                    raise NeverExact("it has another number of qubits")
                state = core_of(state.as_vector(), circuit_of(step.core), max(step.nullity, 1))
        state = state.as_vector() if floats.ndim == 1 else state.as_matrix()
    except FieldTooLarge:
        raise NeverExact("its numbers need too large a cyclotomic field") from None
    if 1 << state.n != len(floats) or not distance_between(state.floats(), floats) <= allowed:
        raise NotExact("its exact entries are not the state that was read as floats")
    return state
