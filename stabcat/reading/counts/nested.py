"""Counts in mappings and lists, as Python and JSON have them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..limits import quoted
from .names import is_basis, is_label, is_outcome, role_of
from .recognising import are_counts, has_columns, is_entry, outcomes_in
from .tables import add_in_order, all_bases, read_columns
from .tally import Tally

_SEVERAL = "holds several sets of counts; give each as an input of its own"


def read_nested(value: Any, tally: Tally) -> None:
    value = value.tolist() if isinstance(value, np.ndarray) else value
    if has_columns(value, "outcome"):
        _read_columns(value, tally)
    elif isinstance(value, Mapping):
        _read_mapping(value, tally)
    elif not isinstance(value, list | tuple) or not value:
        raise tally.fault("holds no counts, which map each basis to its outcomes")
    elif has_columns(value[0], "outcome") or has_columns(value[0], "count"):
        _read_records(value, tally)
    elif all(map(_is_labelled, value)):
        for basis, outcomes in value:
            _read_basis(tally.basis(basis), outcomes, tally)
    elif all(isinstance(row, Mapping) and len(row) == 1 and are_counts(row, 0) for row in value):
        read_nested([pair for row in value for pair in row.items()], tally)
    elif are_counts(value[0], 0):
        raise tally.fault(_SEVERAL)
    elif tally.is_told:
        for basis, outcomes in zip(all_bases(len(value), tally), value, strict=True):
            _read_basis(basis, outcomes, tally)
    else:
        raise tally.fault(
            f"looks like counts in {len(value)} bases that it does not all name; if they run from "
            "XX..X to ZZ..Z, use --read-as counts"
        )


def _is_labelled(row: Any) -> bool:
    return isinstance(row, list | tuple) and len(row) == 2 and str(row[0]).isalpha()


def _read_columns(columns: Mapping[Any, Any], tally: Tally) -> None:
    lists = list(columns.values())
    if not all(isinstance(cells, list) and len(cells) == len(lists[0]) for cells in lists):
        raise tally.fault("has columns of counts that are not lists of one length")
    rows = ([*map(str, row)] for row in zip(*lists, strict=True))
    read_columns([*map(str, columns)], list(rows), tally)


def _read_records(records: Sequence[Any], tally: Tally) -> None:
    """Each has a basis, and either one outcome or the counts of them all."""
    keys = records[0].keys()
    if not all(isinstance(record, Mapping) and record.keys() == keys for record in records):
        raise tally.fault("has records of counts with different keys; give each the same ones")
    if has_columns(records[0], "outcome"):
        _read_columns({key: [record[key] for record in records] for key in keys}, tally)
        return
    label = next(key for key in keys if role_of(key) == "basis")
    for record in records:
        rest = {key: inner for key, inner in record.items() if key != label}
        _read_basis(tally.basis(record[label]), rest, tally)


def _read_mapping(mapping: Mapping[Any, Any], tally: Tally) -> None:
    if mapping and all(map(is_outcome, mapping)):
        raise tally.one_basis()
    rest = _without_metadata(mapping, "", tally)
    for key, inner in rest.items():
        if is_basis(key) or is_entry(key, inner):
            continue
        if are_counts(inner) or role_of(key) in ("count", "frequency"):
            _check_alone(key, rest, tally)
            read_nested(inner, tally)
            return
    for key, outcomes in rest.items():
        is_mistyped = is_label(key) and isinstance(outcomes_in(outcomes), Mapping)
        if not (is_basis(key) or is_mistyped):
            raise tally.not_understood("key", key)
        if (basis := tally.basis(key)) in tally.counts:
            raise tally.fault(f"names the basis {quoted(basis)} twice; add up its counts")
        _read_basis(basis, outcomes, tally)


def _check_alone(key: Any, mapping: Mapping[Any, Any], tally: Tally) -> None:
    if others := [other for other in mapping if other != key]:
        if are_counts(mapping[others[0]]):
            raise tally.fault(_SEVERAL)
        raise tally.not_understood("key", others[0])


def _without_metadata(mapping: Mapping[Any, Any], basis: str, tally: Tally) -> dict[Any, Any]:
    rest = {}
    for key, value in mapping.items():
        role = role_of(key) if str(key)[:1].isalpha() else None
        if role == "shots":
            tally.declare_shots(basis, value)
        elif role == "qubits" and tally.qubits in (None, value):
            tally.qubits = value
        elif role in ("notes", "state") and not isinstance(value, Mapping):
            tally.pass_over(str(value))
        else:
            rest[key] = value
    return rest


def _read_basis(basis: str, outcomes: Any, tally: Tally) -> None:
    tally.counts.setdefault(basis, Counter())
    if isinstance(outcomes, Mapping):
        outcomes = _without_metadata(outcomes, basis, tally)
        if outcomes_in(outcomes) is not outcomes:
            _check_alone(next(key for key in outcomes if role_of(key) == "count"), outcomes, tally)
    outcomes = outcomes_in(outcomes)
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
