"""Lists and maps, from JSON, from a pasted formula or straight from Python, as a tree of arrays."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np

from .columns.headings import part_keys, role_of
from .columns.labels import are_labels, are_paulis, bits_in, is_plainly_bits
from .document import Column, Table, Tree, Variable, variable_of
from .entries import Entries, Proved, entries_of, is_list
from .limits import MAX_NESTING, quoted
from .source import Source
from .text.cells import is_number
from .text.decoding import plain

_MOST_AXES = 32


def tree_of(value: Any, source: Source, key: str = "", depth: int = 0) -> Tree:
    """`key` is what the value is called in the map that holds it."""
    if depth > MAX_NESTING:
        raise source.fault(f"has nesting that is past the limit of {MAX_NESTING} levels")
    if isinstance(value, Mapping):
        return _tree_of_map({str(k): entry for k, entry in value.items()}, source, depth)
    if isinstance(value, range):
        value = list(value[: 1 << 20])
    if not isinstance(value, list | tuple):
        if hasattr(value, "__array__") and np.ndim(value):
            array = np.asarray(value)
            return variable_of(array, is_remark=_is_text(array))
        is_ket = isinstance(value, str) and re.search(r"\|[01]+[>⟩]", value) is not None
        return Variable((), lambda: value, is_remark=bool(depth) and not is_ket)
    if value and all(isinstance(entry, Mapping) for entry in value) and not _is_number(value[0]):
        if not source.each:
            return _tree_of_records(value, source, depth)
        if not _are_labels([*map(str, value[0])]):
            return tree_of(_by_key(value), source, key, depth + 1)
    if not source.each and _are_labelled_rows(value):
        header = {2: ["bits", "value"], 3: ["bits", "re", "im"]}[len(value[0])]
        return _table(dict(zip(header, zip(*value, strict=True), strict=True)), source)
    array = _array_of(value, source)
    is_whole = (is_list, lambda entry: isinstance(entry, Mapping) and not _is_number(entry))
    is_cells = bool(source.each) and array.ndim == 1 and len(array) > 0
    is_cells = is_cells and (
        any(test(entry) for test in is_whole for entry in array[:100])
        or (role_of(key) == "vague" and isinstance(array[0], str))
    )
    is_remark = bool(depth) and not is_cells and _is_text(array)
    return Variable(array.shape, lambda: array, is_remark, is_cells)


def _is_text(array: np.ndarray) -> bool:
    return not array.size or (
        isinstance(first := array.flat[0], str) and not is_number(plain(first))
    )


def _is_number(entries: Mapping[Any, Any]) -> bool:
    """Whether a map is like {"re": 0.6, "im": 0.8}."""
    are_parts = len(entries) == 2 and part_keys([*map(str, entries)])
    return bool(are_parts) and not any(
        isinstance(v, Mapping) or is_list(v) for v in entries.values()
    )


def _array_of(entries: Any, source: Source) -> np.ndarray:
    """As many axes as are rectangular. NumPy would unpack objects with their own order too."""
    shape = [len(entries)]
    if entries and {(type(e), getattr(e, "shape", 0)) for e in entries} == {
        (np.ndarray, getattr(entries[0], "shape", 0))
    }:
        source.check_shape((len(entries), *entries[0].shape))
        if all(entry.dtype.kind in "fc" for entry in entries):
            return np.array(entries)
    while entries and len(shape) < _MOST_AXES and is_list(entries[0]):
        if not all(map(is_list, entries)) or len(set(map(len, entries))) > 1:
            break
        shape.append(len(entries[0]))
        source.check_shape(tuple(shape))
        entries = list(chain.from_iterable(entries))
    return np.fromiter(entries, object, len(entries)).reshape(shape)


def _are_labels(keys: list[str]) -> bool:
    """Whether they are meant as labels, though one may have a slip in it."""
    labels = [plain(key).strip() for key in keys]
    digits = sum(bool(bits_in(label)) or label.strip("|>").isdigit() for label in labels)
    is_spelt = (
        len(keys) > 1
        and not any(map(str.isdigit, "".join(labels)))
        and not {"a", "alpha"} & {*labels}
    )
    return bool(keys) and (2 * digits >= len(keys) or (is_spelt and are_labels(labels)))


def _are_labelled_rows(rows: Any) -> bool:
    """Whether a list is like [["01", 0.6], ["10", 0.8]]."""
    if not rows or not all(is_list(row) and 2 <= len(row) == len(rows[0]) <= 3 for row in rows):
        return False
    labels = [row[0] for row in rows if isinstance(row[0], str)]
    is_labelled = len(labels) == len(rows) and not isinstance(rows[0][1], str)
    return any(map(is_plainly_bits, labels)) or (is_labelled and _are_labels(labels))


def _table(columns: Mapping[str, Any], source: Source) -> Variable:
    return variable_of(Table(list(columns), [Column(cells, source) for cells in columns.values()]))


def _by_key(records: Any) -> dict[str, list[Any]]:
    keys = dict.fromkeys(key for record in records for key in record)
    return {str(key): [record.get(key) for record in records] for key in keys}


def _is_amplitude(entry: Any) -> bool:
    if isinstance(entry, Mapping):
        return _is_number(entry)
    return not is_list(entry) or (len(entry) == 2 and not any(map(is_list, entry)))


def _tree_of_records(records: Any, source: Source, depth: int) -> Tree:
    """Maps with an amplitude each are a table, and those with more are an array of structs."""
    columns = _by_key([{str(k).lower(): v for k, v in record.items()} for record in records])
    labels = [key for key in columns if role_of(key) in ("bits", "index", "row")]
    is_labelled = any(bits_in(str(columns[key][0])) for key in labels)
    cells = (entry for key in columns if key not in labels for entry in columns[key])
    if columns and (len(records) > 1 or is_labelled) and all(map(_is_amplitude, cells)):
        return _table(columns, source)
    trees = [tree_of(record, source, "", depth + 1) for record in records[:1000]]
    return trees if len(trees) > 1 else trees[0]


def _tree_of_map(entries: dict[str, Any], source: Source, depth: int) -> Tree:
    keys, values = list(entries), list(entries.values())
    if (proved := _proved_target(entries, source)) is not None and not source.words:
        return Variable(proved.values.shape, lambda: proved)
    if {"provenance", "target"} <= {*keys} and not source.names:  # stabcat's own result
        return tree_of(entries["target"], source)
    if _are_labels(keys) and all(map(_is_amplitude, values)) and not source.each:
        are_bare = not any(is_list(value) or isinstance(value, Mapping) for value in values)
        return _table({"bits": keys, "value" if are_bare else "amplitude": values}, source)
    if {"columns", "data"} <= {*keys} <= {"columns", "data", "index"}:  # pandas's orient="split"
        rows, names = entries["data"], entries["columns"]
        if is_list(names) and is_list(rows) and _array_of(rows, source).shape[1:2] == (len(names),):
            return _frame(entries.get("index"), names, list(zip(*rows, strict=True)), source)
    are_maps = len(keys) > 1 and all(isinstance(value, Mapping) for value in values)
    if are_maps and are_paulis(keys) and not source.words:
        raise source.counts_fault(f"has outcomes in bases such as {quoted(keys[0])}")
    if are_maps and (part_keys(keys) or _are_labels(keys)):  # and its orient="columns"
        rows = _by_key(values)
        if _are_labels(list(rows)):
            return _frame(list(rows), keys, list(zip(*rows.values(), strict=True)), source)
    return {key: tree_of(entry, source, key, depth + 1) for key, entry in entries.items()}


def _frame(index: Any, names: Any, columns: list[Any], source: Source) -> Variable:
    has_index = is_list(index) and len(index) == len(columns[0])
    labels = {"": index} if has_index else {}
    return _table(labels | dict(zip(map(str, names), columns, strict=True)), source)


def _proved_target(entries: dict[str, Any], source: Source) -> Entries | None:
    """The target of an exact result, given in that result or as its `exact` alone."""
    proof = entries.get("exact", entries)
    if not isinstance(proof, Mapping) or not {"value", "coefficients", "target"} <= proof.keys():
        return None
    texts = _array_of(proof["target"], source) if is_list(proof["target"]) else np.empty(0)
    if {*map(type, texts.flat)} != {str} or texts.shape[1:] not in ((), (len(texts),)):
        return None
    written: Any = np.frompyfunc(Proved, 2, 1)(texts, bool(proof.get("recognised")))
    if proof is entries:  # whose target is not normalised
        values = entries_of(texts, source).values
        return Entries(values if values.ndim == 1 else values / (values.trace() or 1), written)
    target = entries.get("target")
    pairs = entries_of(_array_of(target if is_list(target) else [], source), source).values
    return Entries(pairs @ [1, 1j], written) if pairs.shape == (*texts.shape, 2) else None
