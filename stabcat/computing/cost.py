"""The fewest T states and CCZ states that can make a state or a gate, from below.

Cliffords, ancillas and adaptive Pauli measurements raise none of the measures here (Howard and
Campbell, arXiv:1609.07488; Beverland et al., arXiv:1904.01124). So the copies that are used up must
have at least the target's value. Whatever makes a gate makes its Choi state too.
"""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from functools import partial
from math import inf
from typing import Any, cast

import numpy as np

from ..errors import InputError
from ..quantities.measures import MEASURES
from ..quantities.registry import quantity_named
from ..quantities.robustness import Robustness
from ..reading.limits import quoted
from ..reading.normalising import norm, rounding_of
from ..result_store.result import Result
from ..runtime.deadline import Deadline
from ..targets.frames import frame_in
from ..targets.gates.noise import channel_state, form_of, noises_among
from ..targets.target import Kind, Target
from .admission import admitted, check_steps
from .batches import compute
from .inputs import check_named_size, read_input
from .options import Options, check_options, is_scan, steps_asked
from .resource_states import QUBITS, copies_needed

_PURE, _MIXED = ("nullity", "extent", "robustness"), ("generalised_robustness", "robustness")
_OF_THE_STORE = ("fresh", "save", "threads", "home", "db")
_OF_THE_TARGET = (*_OF_THE_STORE, "scheduler", "project", "label", "parameters")
_LEAST_SECONDS = 0.1
# A value must pass the copies' by this share, lest an angle such as 0.7854 "prove" one more.
_LEAST_MARGIN = 1e-3
_SHARE_PER_DISTANCE = 3  # by which a measure moves with its state: an allowance, not a bound


@dataclass(frozen=True)
class CostBound:
    """A measure of the target, as the result `id` has it, and the counts that its `lower` proves.

    `one_fewer` has, for "t" and "ccz", an upper bound on that measure of one copy fewer.
    """

    measure: str
    value: float
    lower: float
    upper: float
    certified: bool
    t: int
    ccz: int
    one_fewer: dict[str, float | None]
    id: str


@dataclass(frozen=True)
class Cost:
    """No exact protocol that always succeeds uses fewer than `t` T states, or `ccz` CCZ states.

    Each is for that kind alone, and is the best of the `bounds`. `out_of_reach` names the measures
    for which the target is too large. `gate` is as for a result. `circuit` has the input's own
    counts, "t" and "ccz", if it was a circuit. One is None unless the circuit's other gates are all
    Clifford.
    """

    input: str
    t: int
    ccz: int
    bounds: tuple[CostBound, ...]
    out_of_reach: tuple[str, ...]
    gate: dict[str, Any] | None
    circuit: dict[str, int | None] | None

    def to_json(self) -> dict[str, Any]:
        fields = asdict(self)
        return fields | {name: list(fields[name]) for name in ("bounds", "out_of_reach")}


def find_cost(given: Any, time_limit: float | None, options: Options) -> Cost:
    check_options(options)
    if is_scan(options):
        raise InputError("The cost is for one state at a time; leave out --each and noise ranges.")
    clock = Deadline(time_limit)
    check_named_size(Robustness(), given, options)
    read = read_input(given, options)
    target = _target(read, options)
    measures, size, results = _MIXED if target.is_mixed else _PURE, target.n, []
    for place, measure in enumerate(measures):
        if size <= (MEASURES[measure].mixed if target.is_mixed else MEASURES[measure].pure):
            # The last share of the time is for the resource states.
            seconds = clock.remaining / (len(measures) - place + 1)
            results.append(_solved(measure, target, seconds, options, _OF_THE_TARGET))
            size = int(results[0].lower) if measure == "nullity" else size
            if not frame_in(target.transcript):  # so that a note on a circuit comes only once
                target = replace(target, transcript=None)
    bounds, best, margin = [], dict.fromkeys(QUBITS, 0), _margin(read)
    for result in results:
        bounds.append(bound := _bound(result, margin, best, clock, options))
        best = {"t": max(best["t"], bound.t), "ccz": max(best["ccz"], bound.ccz)}
    missing = tuple(name for name in measures if name not in [bound.measure for bound in bounds])
    about = missing, target.gate, _own_counts(read)
    return Cost(target.name, best["t"], best["ccz"], tuple(bounds), *about)


def _target(read: Target, options: Options) -> Target:
    """The state whose cost is asked for. If it is mixed, its robustness is within reach."""
    [steps], subject = steps_asked(options), quoted(read.given, 200)
    robustness = Robustness()
    if read.kind is Kind.COUNTS:
        raise InputError(
            f"{subject} holds measured counts, but the cost needs a state's numbers; "
            "`stabcat robustness` gives a bound from counts."
        )
    if read.kind in (Kind.PURE, Kind.MIXED):
        check_steps(robustness, steps)
        return admitted(robustness, read, steps) if steps or read.is_mixed else read
    noises, most = noises_among(steps), robustness.measure.mixed
    form = form_of(read, noises)
    is_mixed = read.kind is Kind.CHANNEL or any(noise.strength for noise in noises)
    if is_mixed and read.n > (most if form == "diagonal" else most // 2):
        raise InputError(
            f"{subject} acts on {read.n} qubits, but the cost of a channel that is not unitary is "
            f"bounded for at most {most // 2}, or {most} if it is diagonal."
        )
    return channel_state(replace(read, transcript=None), noises, form)


def _solved(
    measure: str, state: Any, seconds: float, options: Options, keys: tuple[str, ...]
) -> Result:
    # The search spares a small extent the making of a catalogue.
    settings: dict[str, Any] = {} if measure == "nullity" else {"method": "search"}
    if settings and seconds < inf:
        settings["time_limit"] = max(seconds, _LEAST_SECONDS)
    kept = cast(Options, {key: value for key, value in options.items() if key in keys})
    return cast(Result, compute(cast(Any, quantity_named(measure))(**settings), state, kept))


def _margin(read: Target) -> float:
    """The share of a measure that may be owed to the rounding of the input's entries."""
    numbers = read.transcript.numbers if read.transcript else None
    # Whole numbers, halves and so on mean what they say.
    if numbers is None or np.abs(numbers * 64 - (numbers * 64).round()).max() < 1e-10:
        return _LEAST_MARGIN
    rounded = np.count_nonzero(numbers.real) + np.count_nonzero(numbers.imag)
    # Entries that are all tiny show no decimals, so they are taken to be no coarser than a state's.
    distance = rounding_of(numbers) * np.sqrt(rounded) / max(norm(numbers.ravel()), 1)
    return _LEAST_MARGIN + _SHARE_PER_DISTANCE * float(distance)


def _bound(
    result: Result, margin: float, best: dict[str, int], clock: Deadline, options: Options
) -> CostBound:
    # For a pure state, such as a resource, the generalised robustness is the extent.
    measure = "extent" if result.quantity == "generalised_robustness" else result.quantity
    upper_bound = partial(_resource_bound, measure, clock, options)
    lower = result.lower if measure == "nullity" else result.lower / (1 + margin)
    needed = {name: copies_needed(lower, measure, name, upper_bound, best[name]) for name in QUBITS}
    numbers = result.value, result.lower, result.upper, result.certified
    counts = needed["t"].copies, needed["ccz"].copies
    one_fewer = {name: each.short for name, each in needed.items()}
    return CostBound(result.quantity, *numbers, *counts, one_fewer, result.id)


def _resource_bound(measure: str, clock: Deadline, options: Options, name: str, k: int) -> float:
    """One copy takes no time to speak of, and all other bounds can be built on it."""
    state, seconds = (name, inf) if k == 1 else (f"{name}^{k}", clock.remaining)
    return _solved(measure, state, seconds, options, _OF_THE_STORE).upper if seconds else inf


def _own_counts(read: Target) -> dict[str, int | None] | None:
    run = read.transcript and read.transcript.run
    return {"t": run.t_count, "ccz": run.ccz_count} if run else None
