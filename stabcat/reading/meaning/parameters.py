"""Many states as they were found, and what makes a column beside them a parameter."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, time
from numbers import Complex, Integral
from typing import Any, NamedTuple

import numpy as np

from ...runtime.reporting import note
from ..limits import quoted
from ..source import Source
from ..text.decoding import original_of

Value = float | int | str | None  # None where a state lacks the parameter
_NAMES_LISTED = 8
_DECIMAL = re.compile(r"[+-]?(?:(?:0|[1-9][0-9]*)(\.[0-9]*)?|(\.[0-9]+))([eE][+-]?[0-9]+)?")
_MISSING = ("", "nan", "na", "n/a", "null")


class Stack(NamedTuple):
    """Each state is an array, a table, text, an object, or the InputError that says why not.

    `source` has the words of `--read-as` that are left for each state. `part` names the variable
    or sheet that holds them, if there was a choice, and `axes` are the lengths of a scan's axes.
    """

    states: Sequence[Any]
    parameters: dict[str, list[Value]]
    source: Source
    part: str = ""
    axes: tuple[int, ...] = ()


def parameters_in(columns: Mapping[str, Iterable[Any]], source: Source) -> dict[str, list[Value]]:
    """The columns of real numbers and text. A note names the others."""
    parameters = {}
    for name, column in columns.items():
        try:
            parameters[name] = [_value(entry) for entry in column]
        except (TypeError, OverflowError):
            note(f"Left out {quoted(name)} of {source}, as a parameter is a real number or text.")
    return parameters


def _value(entry: Any) -> Value:
    if isinstance(entry, np.ndarray) and entry.size == 1:
        entry = entry.ravel()[0]
    if isinstance(entry, np.float32 | np.float16):
        entry = float(str(entry))  # 0.1, and not 0.10000000149
    if isinstance(entry, bytes):
        entry = entry.decode(errors="replace")
    if entry is None or isinstance(entry, str | date | time | np.datetime64):
        return None if entry is None else str(entry).strip() or None
    if isinstance(entry, Integral | np.bool_):
        float(entry)  # refuses one that no float can hold
        return int(entry)
    if not isinstance(entry, Complex):
        raise TypeError
    number = complex(entry)
    if abs(number.imag) > 1e-12 * max(1, abs(number.real)):
        raise TypeError
    return number.real if math.isfinite(number.real) else None


def values_of(cells: list[str]) -> list[Any]:
    """Numbers if every cell that is filled has one, and otherwise text, so that 007 stays so."""
    filled = [cell for cell in cells if cell.lower() not in _MISSING]
    if not all(map(_DECIMAL.fullmatch, filled)):
        return [original_of(cell) for cell in cells]
    kind = int if all(cell.lstrip("+-").isdigit() and len(cell) < 300 for cell in filled) else float
    return [None if cell.lower() in _MISSING else kind(cell) for cell in cells]


def listed(names: Iterable[object]) -> str:
    every = list(names)
    more = f" and {len(every) - _NAMES_LISTED} more" * (len(every) > _NAMES_LISTED)
    return ", ".join(map(quoted, every[:_NAMES_LISTED])) + more


def note_choice(states: str, parameters: Iterable[str], source: Source) -> None:
    beside = f", with the parameters {names}" if (names := listed(parameters)) else ""
    note(f"Read the states of {source} from {states}{beside}.")


def mostly_normalised(rows: np.ndarray) -> bool:
    """Whether the rows have norm 1, apart from a few and from those that are no states at all."""
    with np.errstate(all="ignore"):
        norms = np.linalg.norm(rows, axis=1)
    norms = norms[np.isfinite(norms) & (norms > 0)]
    return bool(len(norms) and (abs(norms - 1) < 0.01).mean() >= 0.75)
