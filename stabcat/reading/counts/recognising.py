"""Whether mappings and lists are meant as counts, though they may be faulty."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import islice
from numbers import Integral
from typing import Any

from .names import is_basis, is_label, is_outcome, role_of, starts_counts

_ENOUGH_TO_TELL = 20  # entries of a mapping
_NAMES_OF_AMPLITUDES = ("RE", "IM", "REAL", "IMAG", "PSI", "RHO", "AMP", "AMPS")


def are_counts(value: Any, depth: int = 2) -> bool:
    """It looks only at the start, and `depth` levels down.

    >>> are_counts({"XZ": {"00": 5}}), are_counts({"re": {"00": 1}, "im": {"11": 1}})
    (True, False)
    """
    if isinstance(value, list | tuple) and value:
        first = value[0]
        is_record = has_columns(first, "outcome") or has_columns(first, "count")
        is_pair = isinstance(first, list | tuple) and len(first) == 2
        is_series = isinstance(first, Mapping) and are_counts(first, 0)
        return is_record or is_series or (is_pair and is_entry(*first)) or _are_all_bases(value)
    if not isinstance(value, Mapping):
        return False
    start = list(islice(value.items(), _ENOUGH_TO_TELL))
    if has_columns(value, "outcome") or any(is_entry(*pair) for pair in start):
        return True
    # Counts that only stand beside a state leave it a state, unless `--read-as` says otherwise.
    has_state = any(role_of(key) == "state" and not isinstance(part, str) for key, part in start)
    return depth > 0 and not has_state and any(are_counts(part, depth - 1) for _, part in start)


def has_columns(value: Any, role: str) -> bool:
    """Whether it is a mapping with a key for the basis, and one for that role."""
    if not isinstance(value, Mapping) or len(value) > _ENOUGH_TO_TELL:
        return False
    if role == "count":
        roles = {role_of(key): inner for key, inner in value.items()}
        return "count" in roles and is_label(roles.get("basis", ""))
    firsts = (next(iter(v), "") if isinstance(v, list) else v for v in value.values())
    return starts_counts(value, firsts)


def is_entry(name: Any, outcomes: Any) -> bool:
    """Whether they are a basis and its outcomes, rather than a name and its amplitudes."""
    outcomes = outcomes_in(outcomes)
    if isinstance(outcomes, list) and outcomes and isinstance(outcomes[0], str):
        return is_basis(name) and is_outcome(outcomes[0]) and len(outcomes[0]) == len(name)
    if not isinstance(outcomes, Mapping) or not outcomes:
        return False
    outcome, count = next(iter(outcomes.items()))
    if is_basis(name) and not str(name).islower():
        return role_of(outcome) is not None or not str(outcome)[:1].isalpha()
    fits = is_label(name) and is_outcome(outcome) and len(str(name)) == len(str(outcome))
    return (
        fits and name not in _NAMES_OF_AMPLITUDES and isinstance(count, Integral) and int(count) > 1
    )


def _are_all_bases(rows: Any) -> bool:
    if not isinstance(first := outcomes_in(rows[0]), Mapping) or not first:
        return False
    outcome, count = next(iter(first.items()))
    n = len(str(outcome))
    return is_outcome(outcome) and isinstance(count, Integral) and len(rows) == 3**n


def outcomes_in(value: Any) -> Any:
    """The outcomes of one basis, taken out of what may be around them."""
    if hasattr(value, "get_counts") and hasattr(value, "num_shots"):  # Qiskit's BitArray
        return value.get_counts()
    if isinstance(value, Mapping) and len(value) <= _ENOUGH_TO_TELL:
        return next((value[key] for key in value if role_of(key) == "count"), value)
    return value
