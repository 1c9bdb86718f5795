"""Counts in mappings and lists, as Python and JSON have them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from itertools import islice
from numbers import Integral
from typing import Any

import numpy as np

from ..limits import quoted
from .names import is_basis, is_outcome, role_of
from .tables import add_in_order, all_bases, read_columns
from .tally import Tally

_ENOUGH_TO_TELL = 20  # entries of a mapping


def are_counts(value: Any, depth: int = 2) -> bool:
    """Whether a value is meant as counts, though they may be faulty. It looks only at the start."""
    if isinstance(value, list | tuple):
        return bool(value) and (
            _has_role(value[0], "basis", "outcome|count")
            or _is_pair(value[0])
            or _are_all_bases(value)
        )
    if not isinstance(value, Mapping):
        return False
    start = list(islice(value.items(), _ENOUGH_TO_TELL))
    return (
        _has_role(value, "basis", "outcome")
        or any(map(_is_pair, start))
        or (
            depth > 0
            and any(
                are_counts(inner, depth - 1) for _, inner in start if isinstance(inner, Mapping)
            )
        )
    )


def _has_role(value: Any, *wanted: str) -> bool:
    if not isinstance(value, Mapping) or len(value) > _ENOUGH_TO_TELL:
        return False
    roles = {role_of(key): inner for key, inner in value.items()}
    # Amplitudes may have a basis too, but theirs is made of bits.
    label = roles.get("basis")
    label = next(iter(label), "") if isinstance(label, list) else label
    return str(label).isalpha() and all(roles.keys() & set(either.split("|")) for either in wanted)


def _is_pair(pair: Any) -> bool:
    """A basis and its outcomes. One with unknown letters must at least have their length."""
    if not (isinstance(pair, list | tuple) and len(pair) == 2):
        return False
    name, outcomes = pair[0], _outcomes_in(pair[1])
    if isinstance(outcomes, list) and outcomes and isinstance(outcomes[0], str):
        return is_basis(name) and is_outcome(outcomes[0]) and len(outcomes[0]) == len(name)
    if not isinstance(outcomes, Mapping) or not outcomes:
        return False
    outcome, count = next(iter(outcomes.items()))
    if isinstance(outcome, tuple | Integral) or not is_outcome(outcome):
        return is_basis(name) and not str(name).islower() and not isinstance(count, Mapping | list)
    fits = isinstance(count, Integral) and len(str(name)) == len(outcome)
    if is_basis(name):
        return fits or not str(name).islower()
    return (
        fits
        and str(name).isupper()
        and name not in ("RE", "IM", "PSI", "RHO", "AMP", "REAL", "IMAG")
        and int(count) > 1
    )


def _are_all_bases(rows: Any) -> bool:
    if not isinstance(first := _outcomes_in(rows[0]), Mapping) or not first:
        return False
    outcome, count = next(iter(first.items()))
    return (
        is_outcome(outcome) and isinstance(count, Integral) and len(rows) == 3 ** len(str(outcome))
    )


def _outcomes_in(value: Any) -> Any:
    if hasattr(value, "get_counts") and hasattr(value, "num_shots"):  # Qiskit's BitArray
        return value.get_counts()
    if isinstance(value, Mapping) and len(value) <= _ENOUGH_TO_TELL:
        return next((value[key] for key in value if role_of(key) == "count"), value)
    return value


def read_nested(value: Any, tally: Tally) -> None:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(value, Mapping):
        _read_mapping(value, tally)
    elif not isinstance(value, list | tuple) or not value:
        raise tally.fault("holds no counts, which map each basis to its outcomes")
    elif _has_role(value[0], "basis", "outcome"):
        headings = list(dict.fromkeys(key for record in _records(value, tally) for key in record))
        rows = [[str(record.get(key, "")) for key in headings] for record in value]
        read_columns([*map(str, headings)], list(rows), tally)
    elif _has_role(value[0], "basis", "count"):
        for record in _records(value, tally):
            rest = {key: inner for key, inner in record.items() if role_of(key) != "basis"}
            basis = next((record[key] for key in record if key not in rest), "")
            _read_basis(tally.basis(basis), rest, tally)
    elif all(
        isinstance(row, list | tuple)
        and len(row) == 2
        and isinstance(row[0], str)
        and row[0].isalpha()
        for row in value
    ):
        for basis, outcomes in value:
            _read_basis(tally.basis(basis), outcomes, tally)
    else:
        if not tally.is_told:
            raise tally.fault(
                f"looks like counts in {len(value)} bases that it does not name; if they run from "
                "XX..X to ZZ..Z, use --read-as counts"
            )
        for basis, outcomes in zip(all_bases(len(value), tally), value, strict=True):
            _read_basis(basis, outcomes, tally)


def _records(rows: Any, tally: Tally) -> Any:
    if not all(isinstance(row, Mapping) for row in rows):
        raise tally.fault("mixes records of counts with other things; give each row the same keys")
    return rows


def _read_mapping(mapping: Mapping[Any, Any], tally: Tally) -> None:
    if _has_role(mapping, "basis", "outcome"):
        columns = list(mapping.values())
        if not all(isinstance(cells, list) and len(cells) == len(columns[0]) for cells in columns):
            raise tally.fault("has columns of counts that are not lists of one length")
        rows = [[*map(str, row)] for row in zip(*columns, strict=True)]
        return read_columns([*map(str, mapping)], list(rows), tally)
    if mapping and all(map(is_outcome, mapping)):
        raise tally.fault(
            "has counts in one basis alone, which cannot show magic; measure others, and map each "
            "basis to its counts"
        )
    rest = _without_metadata(mapping, "", tally)
    wrapped = [
        key
        for key, inner in rest.items()
        if not _is_pair((key, inner))
        and (are_counts(inner) or role_of(key) in ("count", "frequency"))
    ]
    if wrapped:
        if other := [key for key in rest if key != wrapped[0]]:
            raise tally.not_understood("key", other[0])
        return read_nested(rest[wrapped[0]], tally)
    for key, outcomes in rest.items():
        if not (is_basis(key) or _is_pair((key, outcomes)) or str(key).isupper()):
            raise tally.not_understood("key", key)
        if (basis := tally.basis(key)) in tally.counts:
            raise tally.fault(f"names the basis {quoted(basis)} twice; add up its counts")
        _read_basis(basis, outcomes, tally)
    return None


def _without_metadata(mapping: Mapping[Any, Any], basis: str, tally: Tally) -> dict[Any, Any]:
    rest = {}
    for key, value in mapping.items():
        role = role_of(key) if str(key)[:1].isalpha() else None
        if role == "shots":
            tally.declare_shots(basis, value)
        elif role == "qubits" and tally.qubits in (None, value):
            tally.qubits = value
        elif role == "notes" and not isinstance(value, Mapping):
            tally.pass_over(str(value))
        else:
            rest[key] = value
    return rest


def _read_basis(basis: str, outcomes: Any, tally: Tally) -> None:
    tally.counts.setdefault(basis, Counter())
    if isinstance(outcomes, Mapping):
        outcomes = _without_metadata(outcomes, basis, tally)
        if _outcomes_in(outcomes) is not outcomes and len(outcomes) > 1:
            raise tally.not_understood(
                "key",
                next(
                    k
                    for k in outcomes
                    if k is not next(c for c in outcomes if role_of(c) == "count")
                ),
            )
    outcomes = _outcomes_in(outcomes)
    outcomes = outcomes.tolist() if isinstance(outcomes, np.ndarray) else outcomes
    if isinstance(outcomes, list | tuple) and all(isinstance(shot, str) for shot in outcomes):
        outcomes = Counter(outcomes)  # a bit string for each shot
    if isinstance(outcomes, Mapping):
        for outcome, count in outcomes.items():
            tally.add(basis, outcome, count)
    elif isinstance(outcomes, list | tuple) and tally.is_told:
        add_in_order(basis, outcomes, tally)
    else:
        raise tally.fault(
            f"has {quoted(outcomes)} for the basis {quoted(basis)}, and not a mapping of outcomes "
            "to counts; a list of the counts from 00..0 to 11..1 needs --read-as counts"
        )
