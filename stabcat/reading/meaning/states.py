"""From a document to its states: choose what holds them, read that, and account for the rest."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ..columns.headings import names_weights, role_of
from ..columns.labels import are_paulis
from ..document import Column, Document, Table, Variable, variable_of
from ..entries import Entries, entries_of, is_complex_record, joined
from ..limits import quoted
from ..nested import tree_of
from ..source import LABEL_WORDS, Source
from ..text.arithmetic import FormulaError, Ket
from ..text.decoding import plain
from ..text.formulas import evaluate
from .accounting import account_for_claims
from .choosing import Choice, choose
from .claims import claims_in, claims_of_key, claims_of_name, kind_of_key
from .doubts import check_no_outcomes
from .headers import are_distinct, could_label
from .parameters import Stack, note_choice
from .placing import placed, placed_on_both_axes
from .shapes import check_size, read_array
from .stacks import of_one_kind, parameters_beside, stack_of_array, stack_of_runs
from .tables import read_table
from .variables import Found, column_of, last_name, leaves, loaded, steps_of
from .wide_tables import SPAN, stack_of_rows

_NAMES_LABELS = re.compile(r"(?i)basis|config|occup|perm|label|bit|ind(ex|ices)|^states$|sites")


def stack_in(document: Document, source: Source) -> Stack:
    """What stands for each state, with its parameters. Without `source.each`, there is one."""
    source.check_counts_words()
    source = source.hearing(claim for remark in document.remarks for claim in claims_in(remark))
    source = replace(
        source.hearing(claims_of_name(document.name)), part=document.name or source.part
    )
    try:
        found = dict(leaves(document.tree, "", document.separator, source.each))
        if list(found) == [""]:
            found = _fields_of(found[""]) or found
        if not source.each:
            choice = choose(found, source)
            source.check_shape(choice.variable.shape)
            return Stack([_with_labels(choice)], {}, choice.source)
        return of_one_kind(_many(found, source))
    finally:
        document.close()


def numbers_in(document: Document, source: Source) -> np.ndarray:
    """The amplitudes or the density matrix of a document's one state, not yet normalised."""
    (value,), _, source, *_ = stack_in(document, source)
    return state_in(value, source)


def is_unit_vector(array: np.ndarray, source: Source) -> bool:
    """Whether the numbers have norm 1 and nothing calls for a second look, as in most scans."""
    if array.ndim != 1 or source.words or source.claims or source.wants_operators:
        return False
    if not 1 < len(array) <= 4096 or not abs(np.vdot(array, array) - 1) < 1e-6:
        return False
    trace = sum(array[:: math.isqrt(len(array)) + 1].tolist())  # if it were a flat matrix
    return abs(trace - 1) > 0.01 and not (source.part and names_weights(source.part))


def state_in(value: Any, source: Source) -> np.ndarray:
    """The numbers for one entry of a stack. How they were written goes into the transcript."""
    if isinstance(value, Entries) and is_unit_vector(value.values, source):
        source.transcript.written = value.written
        return value.values
    if isinstance(value, Table):
        source = source.hearing(claim for title in value.titles for claim in claims_in(title))
    if isinstance(value, str):
        try:
            value = evaluate(plain(value), most_qubits=source.most_qubits)
        except FormulaError as error:
            raise InputError(f"{source}: {error}.") from None
    if isinstance(value, Ket):
        numbers, source.transcript.written = value.vector, value.tree
    elif isinstance(value, Table | Entries | np.ndarray):
        entries = read_table(value, source) if isinstance(value, Table) else _read(value, source)
        numbers, source.transcript.written = entries.values, entries.written
    elif isinstance(value, list | tuple | dict):
        source = replace(source, each="")
        return numbers_in(Document(tree_of(value, source)), source)
    else:
        return state_in(np.array([value]), source)
    # These say what the numbers were read as in any case.
    source.used.update(("amplitude", "flat") if numbers.ndim == 1 else ("density",))
    source.used.update(("as-written", "decimal-comma"))
    source.check_words_used()
    account_for_claims(numbers[0] if numbers.ndim > 2 else numbers, source)
    return numbers


def _read(array: np.ndarray | Entries, source: Source) -> Entries:
    if isinstance(array, Entries):
        return read_array(array, source, pairs_are_usual=bool(source.each))
    check_size(array.shape, source)
    if array.dtype.kind in "OU" and array.ndim == 1 and array.size:
        if len(array) > source.most_rows and not (source.words or source.claims):
            source.check_length(len(array))
        if all(isinstance(entry, str) for entry in array):
            check_no_outcomes(array.tolist(), source)
    return read_array(entries_of(array, source), source, pairs_are_usual=array.dtype.kind in "OU")


def _fields_of(variable: Variable) -> Found:
    """The named columns of NumPy's structured array."""
    dtype = getattr(array := variable.load(), "dtype", None)
    names = () if dtype is None or is_complex_record(dtype) else dtype.names or ()
    return {name: variable_of(array[name], array[name].dtype.kind in "SU") for name in names}


def _labels_beside(choice: Choice, length: int) -> dict[str, Column]:
    """The arrays beside the states that could say where each of their entries belongs."""
    labels, depth = {}, len(steps_of(choice.paths[0]))
    for path, variable in choice.beside.items() if length > 1 else ():
        name = last_name(path).lstrip("@")
        is_axis = bool(re.fullmatch("(?i)rows?|col(umn)?s?", name))
        is_named = is_axis or role_of(name) in LABEL_WORDS
        may_be_named = length > 2 and bool(_NAMES_LABELS.search(name))
        is_text = length > 2 and variable.is_remark and len(steps_of(path)) >= depth
        has_length = length in (variable.length, *variable.shape[: not is_text or may_be_named])
        is_setting = kind_of_key(name) not in (None, "basis", "order", "side")
        if has_length and (is_named or may_be_named or is_text) and not is_setting:
            column = column_of(variable, choice.source)
            are_settings = are_paulis(column.cells) and 4 ** len(column.cells[0]) > length + 1
            if not are_settings and could_label(column) and (is_axis or are_distinct([column])):
                labels[name] = column
    return labels


def _with_labels(choice: Choice) -> Any:
    value, source = choice.variable.load(), choice.source
    if isinstance(value, Table):
        labels = _labels_beside(choice, len(value.columns[0])) if value.header else {}
        if are_paulis([source.part]) and value.header == ["bits", "value"]:
            raise source.counts_fault(f"has outcomes in the basis {quoted(source.part)}")
        header, columns = [*labels, *(value.header or ())], [*labels.values(), *value.columns]
        return Table(header, columns) if labels else value
    shape = [side for side in choice.variable.shape if side != 1]
    if not shape or not (labels := _labels_beside(choice, shape[0])):
        return value
    entries = value if isinstance(value, Entries) else entries_of(value, source)
    entries = entries.shaped(*shape)
    is_qubit = shape == [2, 2] and source.claimed("density")
    if shape[1:][-1:] == [2] and not entries.values.imag.any() and not is_qubit:
        entries = joined(entries[..., 0], entries[..., 1])
    if entries.values.ndim == 1:
        return Table([*labels, "value"], [*labels.values(), Column(entries, source)])
    rows, *others = sorted(labels, key=lambda name: "col" in name.lower())
    return placed_on_both_axes(entries, labels[rows], labels[others[-1]] if others else None)


def _many(found: Found, source: Source) -> Stack:
    arrays = {path: variable for path, variable in found.items() if variable.length > 1}
    are_flat = all(len(v.shape) < 2 and not v.is_cells for v in found.values())
    if are_flat and len(arrays) > 1 and len({v.shape for v in arrays.values()}) == 1:
        for key in (key for key, variable in found.items() if not variable.shape):
            source = source.hearing(claims_of_key(key, loaded(found[key])))
        return stack_of_runs({path: variable.load() for path, variable in arrays.items()}, source)
    spans = tuple(word for word in source.words if SPAN.fullmatch(word))
    choice = choose(found, replace(source, words=tuple(w for w in source.words if w not in spans)))
    source = choice.source.told(",".join(spans))
    source.check_shape(choice.variable.shape)
    value = choice.variable.load()
    if isinstance(value, Table):
        return stack_of_rows(value, source.hearing(c for t in value.titles for c in claims_in(t)))
    if choice.variable.is_cells and (found.keys() != {""} or source.each == "row"):
        stack = Stack(list(value), {}, source)
    else:
        stack = stack_of_array(value if isinstance(value, Entries) else np.asarray(value), source)
    beside = dict(choice.beside)
    if stack.states and isinstance(first := stack.states[0], Entries):
        for name, labels in _labels_beside(choice, len(first)).items():
            could_be_parameter = len(first) in (stack.axes or (len(stack.states),))
            if not could_be_parameter or labels.is_plainly_bits or "basis" in name.lower():
                beside = {path: v for path, v in beside.items() if last_name(path) != name}
                stack = stack._replace(states=[_placed(state, labels) for state in stack.states])
    parameters = stack.parameters | parameters_beside(
        beside, stack, len(steps_of(choice.paths[0])) > 1
    )
    has_choice = sum(bool(v.shape) or not v.is_remark for v in found.values()) > len(choice.paths)
    if has_choice:
        note_choice(" and ".join(map(quoted, choice.paths)), parameters, source)
    return stack._replace(parameters=parameters, part=choice.name if has_choice else "")


def _placed(state: Entries, labels: Column) -> Entries:
    if state.values.shape[1:2] == (len(state),) and (len(state) > 2 or state.values.imag.any()):
        both = placed_on_both_axes(
            state.moved(lambda a: np.moveaxis(a, (0, 1), (-2, -1))), labels, None
        )
        return both.moved(lambda array: np.moveaxis(array, (-2, -1), (0, 1)))
    if state.values.ndim == 1:
        return placed(state, labels)
    return placed(state.moved(np.transpose), labels).moved(np.transpose)
