"""The role of each column under a header, where one that could reorder the rows needs a meaning."""

from __future__ import annotations

import re

import numpy as np

from ...errors import InputError
from ..columns.headings import names_weights, role_of, roles_of
from ..columns.labels import SITES, are_paulis, as_bits
from ..document import Column
from ..limits import quoted
from ..source import LABEL_WORDS, Source
from ..text.cells import is_number
from .parameters import listed

_NAMES_PI = re.compile(r"(?<![a-z])pi(?![a-z])|π", re.IGNORECASE)
_COMPLETE = [{"amplitude"}, {"re"}, {"re", "im"}, {"abs", "phase"}, {"abs", "degrees"}]
_HALVES = {"re", "im", "abs", "phase", "degrees"}
_ZEROS_AFTER = re.compile(r"\.0*(?:[eE]\+?0+)?$")
_SIGNED = dict.fromkeys(("1", "+1", "0.5", "1/2"), "0") | dict.fromkeys(("-1", "-0.5", "-1/2"), "1")


def is_complete(roles: list[str]) -> bool:
    values = [role for role in roles if role not in (*LABEL_WORDS, "skip")]
    has_axes = roles.count("row") == roles.count("column") <= 1
    return set(values) in _COMPLETE and len(values) == len(set(values)) and has_axes


def is_telling(header: list[str], columns: list[Column]) -> bool:
    """Whether a header says what the columns hold, which the title "State amplitudes" does not."""
    roles = set(roles_of(header)) - {None, "vague"}
    if roles == {"amplitude"} and len(header) == 2:
        return any(
            column.are_labels or column.is_plainly_bits or not column.has_numbers
            for column in columns
        )
    return bool(roles) or any(SITES.fullmatch(re.sub("[0-9]", "", name)) for name in header[:-1])


def are_distinct(columns: list[Column]) -> bool:
    """Whether the columns together tell each row from all the others."""
    rows = list(zip(*(column.cells for column in columns), strict=True))
    return bool(columns) and len(set(rows)) == len(rows)


def qubit_labels(columns: list[Column]) -> Column | None:
    """The bit strings of columns that have one qubit each: 0 and 1, H and V, or +1 and -1."""
    cells = [[_ZEROS_AFTER.sub("", cell) for cell in column.cells] for column in columns]
    if any(cell.startswith("-") for column in cells for cell in column):
        cells = [[_SIGNED.get(cell, "?") for cell in column] for column in cells]
    labels = [f"({','.join(row)})" for row in zip(*cells, strict=True)]
    if not (spelt := as_bits(labels)) or {*map(len, spelt[0])} != {len(columns) + 2}:
        return None
    return Column(labels, columns[0].source)


def roles_by_header(columns: list[Column], header: list[str], source: Source) -> list[str]:
    named = _roles_of_headings(columns, header, source)
    has_both_parts = len(set(named) & _HALVES) == 2
    has_values = bool(set(named) & {"amplitude", *_HALVES})
    roles = []
    for role, column, heading in zip(named, columns, header, strict=True):
        is_site = SITES.fullmatch(re.sub("[0-9]", "", heading)) and column is not columns[-1]
        if role not in (None, "vague"):
            roles.append(role)
        elif (
            column.is_plainly_bits or (has_both_parts and as_bits(column.head))
        ) and column.are_labels:
            roles.append("skip" if _has_bits(named, columns) else "bits")
        elif has_values and column.are_labels and (role or not heading) and not is_site:
            roles.append("bits")
        elif (has_values or is_site or not column.has_numbers) and could_label(column):
            roles.append("unknown")
        else:
            roles.append("skip" if has_both_parts else "amplitude")
    unknown = [place for place, role in enumerate(roles) if role == "unknown"]
    if unknown:
        is_lone_part = set(named) & _HALVES == {"re"} and len(columns[0]) == 2
        meaning = None if is_lone_part else _meaning_of(unknown, roles, columns, header, source)
        for place in unknown:
            is_value = columns[place].has_numbers and not has_both_parts
            roles[place] = meaning or ("amplitude" if is_value else "skip")
    if "phase" in roles and _NAMES_PI.search(heading := header[roles.index("phase")]):
        raise InputError(
            f"The column {quoted(heading)} of {source} may count in units of pi; give the phases "
            f"in radians, and confirm that with --read-as {','.join(roles)}."
        )
    if is_complete(roles):
        return _with_axes_settled(roles, columns, header, source)
    if roles.count("amplitude") > 1 and not set(roles) & {"re", "im"}:
        names = [name for name, role in zip(header, roles, strict=True) if role == "amplitude"]
        raise source.ambiguous({name: f"a state in the column {quoted(name)}" for name in names})
    raise InputError(
        f"The header of {source} ({', '.join(map(quoted, header[:8]))}) does not say which columns "
        "hold the amplitudes; name each column with --read-as, as in --read-as index,re,im,skip."
    )


def _roles_of_headings(
    columns: list[Column], header: list[str], source: Source
) -> list[str | None]:
    named = roles_of(header)
    chosen, rest = source.chosen(header)
    rest.check_names_used(header)
    weights = [place for place, name in enumerate(header) if names_weights(name)]
    if weights and any(are_paulis(c.head) and not are_distinct([c]) for c in columns):
        raise source.counts_fault("has outcomes in Pauli bases")
    if chosen is not None:  # the other columns of numbers are other states
        for place, column in enumerate(columns):
            is_label = named[place] in (None, "vague") and could_label(column) and len(column) > 2
            named[place] = named[place] if is_label or named[place] in LABEL_WORDS else "skip"
        named[header.index(chosen)] = "amplitude"
        return named
    others = [c for p, c in enumerate(columns) if p not in weights and named[p] not in LABEL_WORDS]
    is_bare = not set(named) & {"amplitude", *_HALVES}
    if len(weights) == 1 and is_bare and all(c.are_labels or not c.has_numbers for c in others):
        named[weights[0]] = "amplitude"  # to be refused as weights, or to have their roots taken
    elif not is_bare:
        named = [role or ("skip" if p in weights else None) for p, role in enumerate(named)]
    # Beside an imaginary part or a phase, "amplitude" means the other half of the number.
    for half, other in (("im", "re"), ("phase", "abs"), ("degrees", "abs")):
        if half in named and other not in named:
            named = [other if role == "amplitude" else role for role in named]
    if any(
        r == "amplitude" and "sign" in named and c.numbers.imag.any()
        for r, c in zip(named, columns, strict=True)
    ):
        named = ["skip" if role == "sign" else role for role in named]
    # A table often shows the same amplitudes twice; the most direct form is enough.
    for enough in ({"re", "im"}, {"amplitude", "sign"}):
        if enough - {"sign"} <= set(named):
            kept = (*enough, *LABEL_WORDS, "vague", None)
            named = [role if role in kept else "skip" for role in named]
    return named


def _has_bits(roles: list[str | None] | list[str], columns: list[Column]) -> bool:
    """Whether some columns already say where each row belongs, so that no other can move it."""
    pairs = zip(roles, columns, strict=True)
    return "row" in roles or any(
        role in ("bits", "index") and (c.is_plainly_bits or not c.counts_rows) and c.are_labels
        for role, c in pairs
    )


def could_label(column: Column) -> bool:
    """Text could, and so could whole numbers and halves. Other numbers were measured."""
    if not all(map(is_number, column.head)):
        return not column.has_numbers or not any(
            "." in cell and is_number(cell) for cell in column.head
        )
    try:
        return not (2 * column.numbers.real % 1).any() and not column.numbers.imag.any()
    except InputError:
        return True


def _meaning_of(
    unknown: list[int], roles: list[str], columns: list[Column], header: list[str], source: Source
) -> str | None:
    """The role of the columns of unknown labels, or None if they do not tell the rows apart."""
    labels, size = [columns[place] for place in unknown], len(columns[0])
    stems = [re.sub("[0-9]", "", header[place]) for place in unknown]
    numbers = [int(re.sub("[^0-9]", "", header[place])[:9] or -1) for place in unknown]
    is_family = len(set(stems)) == 1 and numbers == list(range(max(numbers[0], 0), numbers[-1] + 1))
    are_sites, qubits = any(map(SITES.fullmatch, stems)), qubit_labels(labels)
    has_bits = _has_bits([role.replace("index", "skip") for role in roles], columns)
    if qubits and is_family and (len(labels) > 1 or are_sites) and not has_bits:
        roles[:] = ["skip" if role == "bits" else role for role in roles]  # it only counted rows
        return "bits"
    is_split = any({"re", "im"} <= {*map(role_of, column.head)} for column in labels)
    is_remark = size == 1 or (size == 2 and not all(labels[0].cells))
    if not is_split and (is_remark or not are_distinct(labels)):
        return None
    # Labels that count the rows leave them as they are, unless each row is a site of a chain.
    distinct = [column for column in labels if are_distinct([column])]
    others = [column for column in labels if column not in distinct]
    are_in_order = bool(distinct) and all(column.counts_rows for column in distinct)
    are_in_order &= not are_distinct(others) and not (are_sites and size > 2)
    are_in_order |= qubits is not None and qubits.counts_rows and len(labels) > 1
    if _has_bits(roles, columns) or source.uses("as-written") or (are_in_order and not is_split):
        return "skip"
    as_labels, in_order = (",".join(roles).replace("unknown", role) for role in ("bits", "skip"))
    is_usable = qubits or (len(labels) == 1 and labels[0].are_labels and not are_sites)
    raise source.fault(
        f"has labels under {listed(header[place] for place in unknown)} that are not understood, "
        "and that could reorder its rows or leave some out; give each row a bit string, or "
        + f"take them as bits or indices with --read-as {as_labels}, or " * bool(is_usable)
        + f"take the rows in their order with --read-as {in_order}"
    )


def _with_axes_settled(
    roles: list[str], columns: list[Column], header: list[str], source: Source
) -> list[str]:
    """The headings i and j, over nothing but 0 and 1, may be two qubits as well as two axes."""
    if "row" not in roles or "row" in header[roles.index("row")].lower() or source.says("density"):
        return roles
    axes = [columns[roles.index(axis)] for axis in ("row", "column")]
    parts = [
        c.numbers
        for r, c in zip(roles, columns, strict=True)
        if r in ("re", "im", "abs", "amplitude")
    ]
    is_unit = abs(np.linalg.norm(parts) - 1) < 0.01
    if (
        not qubit_labels(axes)
        or not is_unit
        or source.claimed("density")
        or "rho" in "".join(header)
    ):
        return roles
    as_qubits = ["bits" if role in ("row", "column") else role for role in roles]
    on_diagonal = np.equal(axes[0].cells, axes[1].cells)
    if abs(sum(part[on_diagonal].sum() for part in parts) - 1) > 0.01:
        return as_qubits
    raise source.ambiguous({",".join(roles): "a density matrix", ",".join(as_qubits): "two qubits"})
