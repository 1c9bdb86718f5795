"""What a result can be plotted against, or be told apart from others by."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ..errors import InputError
from ..result_store.selection import alternatives
from ..result_store.summaries import Summary
from ..targets.keep import Keep
from ..targets.noise import Noise
from ..targets.recorded import Record
from .result_columns import defining_settings

Value = float | int | str
Names = dict[str, Value]

_PLACE_IN_A_STACK = re.compile(r"\[(:,)?[0-9]+\]\Z")


def names_of(summary: Summary) -> Names:
    """Its parameters, and under the names that those leave free, whatever else describes it.

    Where a parameter takes one of those names, the built-in one goes by `own_n` and so on.
    """
    own = {"label": summary.label, "n": summary.n, **_names_in(summary)}
    own |= {"project": summary.project, "quantity": summary.quantity, "circuit": summary.circuit}
    own |= {"gate": (summary.gate or {}).get("form"), **defining_settings(summary)}
    names: Names = dict(summary.parameters)
    for name, value in own.items():
        if value is not None and not (name == "noise" and names.get(name) == value):
            names[f"own_{name}" if name in names else name] = value
    return names


def _names_in(summary: Summary) -> dict[str, Value | None]:
    state, steps = Record.of(summary.provenance) if summary.input else Record("", ())
    kept = [qubit for step in steps if isinstance(step, Keep) for qubit in step.qubits]
    noises = [step for step in steps if isinstance(step, Noise)]
    return {
        "state": state or None,
        "source": _PLACE_IN_A_STACK.sub("", state) or None,
        "keep": ",".join(map(str, kept)) or None,
        "channel": ",".join(noise.kind for noise in noises) or None,
        "noise": noises[0].strength if noises else None,
    }


def check_name(option: str, name: str, described: Sequence[Names]) -> None:
    if not isinstance(name, str) or not any(name in names for names in described):
        there = list(dict.fromkeys(known for names in described for known in names))
        raise InputError(
            f"None of these results has {name!r}, which {option} names; "
            + alternatives(name, there, "names that they have", most=40)
        )


def natural_order(value: Value | None) -> tuple[Any, ...]:
    """Numbers first, and then text in which t^2 comes before t^10."""
    if not isinstance(value, str):
        return (-1,) if value is None else (0, value)
    pieces = re.split(r"([0-9]{1,18})", value)
    return 1, [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)]
