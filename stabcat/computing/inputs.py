"""Reading one input as the kind of target that it is, and choosing what to compute on it."""

from __future__ import annotations

import os
from typing import Any

from ..errors import InputError
from ..quantities.quantity import Quantity
from ..quantities.registry import quantity_named
from ..reading.limits import MAX_DENSITY_QUBITS, quoted
from ..runtime.reporting import note
from ..stabiliser.counting import MAX_VECTOR_QUBITS
from ..targets.keep import Keep
from ..targets.loading import load_target
from ..targets.named import is_named, random_qubits
from ..targets.step import Step
from ..targets.target import Kind, Target
from .admission import admitted
from .options import Options

_QUICKLY_DRAWN = 18  # qubits of a vector, or half as many of a matrix


def check_named_size(quantity: Quantity, given: Any, options: Options) -> None:
    """A wide random state takes many seconds to draw, only to be refused."""
    is_whole_state = options.get("keep") is None and not options.get("gate")
    if not (isinstance(given, str) and is_whole_state) or os.path.isfile(given):  # noqa: PTH113
        return
    measure, subject, title = quantity.measure, quoted(given, 200), quantity.title.lower()
    way_out = "; --keep takes some of them" * bool(measure.mixed)
    mixed, pure = random_qubits(given, "ginibre"), random_qubits(given, "haar")
    if max(measure.mixed, _QUICKLY_DRAWN // 2) < mixed <= MAX_DENSITY_QUBITS:
        limit = f"at most {measure.mixed}{way_out}" if measure.mixed else "pure states only"
        raise InputError(
            f"{subject} has a mixed state of {mixed} qubits, but the {title} "
            f"is computed for {limit}."
        )
    if max(measure.most_pure, _QUICKLY_DRAWN) < pure <= MAX_VECTOR_QUBITS:
        raise InputError(
            f"{subject} is random on {pure} qubits, which gives it that nullity, but the {title} "
            f"needs a core of at most {measure.most_pure}{way_out}."
        )


def read_input(given: Any, options: Options) -> Target:
    endian, read_as, keep = options.get("endian"), options.get("read_as"), options.get("keep")
    if options.get("gate"):
        from ..targets.gates.loading import load_gate

        return load_gate(given, endian, read_as)
    if not (isinstance(given, str) and is_named(given) and not os.path.isfile(given)):  # noqa: PTH113
        from ..targets.counts import counts_target
        from ..targets.gates.names import is_gate_name

        if isinstance(given, str) and is_gate_name(given) and not _may_be_a_file(given):
            raise InputError(f"{quoted(given)} is not a state name; for the gate, use --gate.")
        if counts := counts_target(given, read_as, None if keep is None else Keep.parse(keep)):
            if endian is not None:
                raise InputError(
                    "--endian is for amplitudes; for bit strings that run against the "
                    "letters of their bases, use --read-as reversed-outcomes."
                )
            return counts
    repair = bool(options.get("repair"))
    reading = endian, read_as, MAX_VECTOR_QUBITS, keep is not None
    return load_target(given, *reading, repair=repair, takes_frame=keep is None)


def _may_be_a_file(given: str) -> bool:
    return any(map(os.path.exists, (given, given.rpartition(":")[0])))


def refuse_counts(given: Any, options: Options, way_out: str) -> None:
    """Where many inputs are expected, each basis of one experiment would be taken for a state."""
    from ..targets.counts import counts_target

    try:
        counts = counts_target(given, options.get("read_as"), None)
    except InputError:  # they may be states that only resemble counts
        return
    if counts:
        raise InputError(
            f"{quoted(counts.given, 200)} holds the counts of one experiment; {way_out}."
        )


def job_on(quantity: Quantity, read: Target, steps: tuple[Step, ...]) -> tuple[Quantity, Target]:
    """The quantity and the target for an input that was read, after the steps asked for."""
    if read.kind is not Kind.COUNTS and isinstance(quantity.of_counts, tuple):
        for option in quantity.of_counts[1].keys() - {"time_limit"}:
            note(f"--{option} is for measured counts, so it has no effect on {read.given}.")
    if read.kind in (Kind.GATE, Kind.CHANNEL):
        state = quantity.admitted(read, steps)
        return quantity, admitted(quantity, state, ()) if quantity.is_of_a_state else state
    if read.kind is not Kind.COUNTS:
        return quantity, admitted(quantity, read, steps)
    instead = quantity.of_counts or f"the {quantity.title.lower()} needs a state's numbers"
    if steps != read.steps:  # --keep was applied as they were read
        instead = "--noise acts on a state"
    if isinstance(instead, str):
        raise InputError(
            f"{quoted(read.given, 200)} holds measured counts, but {instead}; "
            "`stabcat robustness` and `stabcat entropy` alone give bounds from counts."
        )
    name, settings = instead
    return quantity_named(name)(**settings), read
