"""The named arrays of a file, by their paths, with those that belong together as one."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ...errors import InputError
from ..columns.headings import (
    part_keys,
    stem_of,
    table_keys,
)
from ..document import Column, Table, Tree, Variable
from ..entries import entries_of, joined
from ..source import Source
from .tables import matrix_in

Found = dict[str, Variable]
Wholes = dict[str, tuple[Variable, list[str]]]  # each with the paths that it is made of


def steps_of(path: str) -> tuple[str, ...]:
    """The same for run.psi and /Run/psi, or for c{2} and c.2."""
    return tuple(re.findall(r"[^./(){}]+", path.lower())) or (path,)


def last_name(path: str) -> str:
    return re.split("[./]", path)[-1]


def leaves(tree: Tree, path: str, separator: str, each: str) -> Iterator[tuple[str, Variable]]:
    if each and isinstance(tree, list) and tree and all(isinstance(entry, dict) for entry in tree):
        records: list[Any] = tree
        shared = [name for name in records[0] if all(name in record for record in records)]
        tree = {name: [record[name] for record in records] for name in shared}
    if isinstance(tree, list):
        tree = _as_one(tree, each) or tree
    if isinstance(tree, Variable):
        yield path, tree
    elif isinstance(tree, dict):
        for name, branch in tree.items():
            yield from leaves(branch, f"{path}{separator * bool(path)}{name}", separator, each)
    elif not each:
        for number, branch in enumerate(tree, 1):
            index = f"({number})" if isinstance(branch, dict) else f"{{{number}}}"
            yield from leaves(branch, path + index, separator, each)


def _as_one(tree: list[Tree], each: str) -> Variable | None:
    """Cells with one number or one string each are one array. Others may be a state each."""
    cells = [cell for cell in tree if isinstance(cell, Variable)]
    if len(cells) < max(len(tree), 1 if each else 2):
        return None
    shape, is_text = (len(cells),), cells[0].is_remark
    if all(set(cell.shape) <= {1} and cell.is_remark == is_text for cell in cells):
        return Variable(shape, lambda: np.concatenate([np.ravel(c.load()) for c in cells]), is_text)
    states = Variable(shape, lambda: np.fromiter((c.load() for c in cells), object), is_cells=True)
    return states if each else None


def loaded(variable: Variable) -> Any:
    """None if it cannot be read, which is no fault in one that was not chosen."""
    try:
        return variable.load()
    except InputError:
        return None


def wholes_of(found: Found, source: Source) -> Wholes:
    """The variables, with those that are the columns of a table or the parts of an array as one."""
    groups: dict[tuple[str, ...], dict[str, str]] = defaultdict(dict)
    for path in found:
        groups[steps_of(path)[:-1]][last_name(path)] = path
    wholes = {path: (variable, [path]) for path, variable in found.items()}
    for group in groups.values():
        lengths = {name: _rows_of(found[path]) for name, path in group.items()}
        columns = [] if source.each else table_keys({n: k for n, k in lengths.items() if k})
        for names in [columns] if columns else _pairs_among(list(group)):
            paths = [group[name] for name in names]
            members = [found[path] for path in paths]
            if columns:
                whole = Variable((2,), partial(_table, names, members, source))
            elif members[0].shape == members[1].shape:
                whole = members[0]._replace(load=partial(_joined, members, source))
            else:
                continue
            wholes = {path: entry for path, entry in wholes.items() if path not in paths}
            is_free = not columns and stem_of(paths[0]) not in found
            wholes[stem_of(paths[0]) if is_free else ",".join(paths)] = whole, paths
    return wholes


def _rows_of(variable: Variable) -> int:
    """Of a column, whose entries may be [re, im] pairs."""
    return variable.shape[0] if variable.shape[1:] == (2,) else variable.length


def _pairs_among(names: list[str]) -> list[list[str]]:
    stems = defaultdict(list)
    for name in names:
        stems[stem_of(name)].append(name)
    groups = [names] if part_keys(names) else stems.values()
    return [list(pair) for group in groups if (pair := part_keys(group))]


def column_of(variable: Variable, source: Source) -> Column:
    source.check_shape(variable.shape)
    array = np.asarray(variable.load())
    has_rows = array.ndim > 1 and (array.dtype.hasobject or not variable.length)
    return Column(list(array) if has_rows else array.ravel(), source)


def _table(names: list[str], members: list[Variable], source: Source) -> Table:
    return Table(names, [column_of(member, source) for member in members])


def _joined(halves: list[Variable], source: Source) -> Any:
    source.check_shape(halves[0].shape)
    parts = [half.load() for half in halves]
    if halves[0].is_cells:
        return np.fromiter(({"re": re, "im": im} for re, im in zip(*parts, strict=True)), object)
    real, imaginary = (
        matrix_in(p, source) if isinstance(p, Table) else entries_of(np.asarray(p), source)
        for p in parts
    )
    is_mixed_up = imaginary.values.imag.any() and imaginary.values.real.any()
    if real.values.shape != imaginary.values.shape or real.values.imag.any() or is_mixed_up:
        raise source.fault("needs real numbers, and equally many, for the real and imaginary parts")
    whole = joined(real, imaginary)
    if sum(side > 1 for side in whole.values.shape) > 1 or source.each:
        return whole
    return Table(["re", "im"], [Column(part.shaped(-1), source) for part in (real, imaginary)])
