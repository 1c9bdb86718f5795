"""From a table's columns to a state, by `--read-as`, by the header or by what they hold."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..columns.labels import are_labels, as_bits
from ..document import Column
from ..entries import Entries, joined
from ..limits import quoted
from ..matrices import density_matrix
from ..normalising import is_normalised
from ..source import LABEL_WORDS, Claim, Source
from .accounting import account_for_claims
from .claims import claims_of_key, claims_of_name, listing_in
from .doubts import check_no_outcomes, check_one_state, check_parts, vector_or_density
from .folding import is_density
from .headers import are_distinct, is_complete, is_telling, qubit_labels, roles_by_header
from .placing import matrix_of, placed

_RESCALED = re.compile(
    r"(?i)(?<![a-z])(?:log|ln|db|turns?|cycles?|revs?|mrad|conj\w*|percent)(?![a-z])|%|1e-?[0-9]|10\^"
)


def read_columns(columns: list[Column], header: list[str] | None, source: Source) -> Entries:
    """The state in columns of one length, each row of which holds one entry."""
    width = len(columns)
    source.used.update(source.columns)
    if source.columns and (width == 1 or source.columns != ("amplitude",)):
        source.check_names_used()
        roles, header = list(source.columns), None
        if len(roles) != width or not is_complete(roles):
            raise source.fault(
                f"has {width} column{'s' * (width > 1)}, so --read-as needs a word for each: "
                "amplitude, or re and im, or abs and phase, and index, bits or skip for the rest"
            )
    elif header and (source.names or is_telling(header, columns)):
        roles = roles_by_header(columns, header, source)
        source.used.update(name.lower() for name in source.names)
    else:
        source.check_names_used()
        roles = _guess(columns, header, source)
    values = [place for place, role in enumerate(roles) if role not in (*LABEL_WORDS, "skip")]
    source = source.hearing(_claims_of(columns, roles, header, source))
    state, words = _gather(columns, roles, source), ",".join(roles)
    if state.values.ndim == 2:
        if not source.wants_operators:
            density_matrix(state.values, source)
        account_for_claims(state.values, source)
        return state
    if not set(roles) & set(LABEL_WORDS):
        check_one_state(state.values, columns[0].lines, words, source)
        for column in (c for role, c in zip(roles, columns, strict=True) if role == "skip"):
            runs = np.cumsum([1, *map(str.__ne__, column.cells, column.cells[1:])])
            if 1 < runs[-1] < len(runs) and np.ptp(np.bincount(runs)[1:]) == 0:  # as of a time
                check_one_state(state.values, (runs + np.arange(len(runs))).tolist(), words, source)
    if width == 1 and columns[0].is_plainly_bits:
        check_no_outcomes(columns[0].cells, source)
    if header and header[values[0]] and (header[values[0]] != "value" or not source.part):
        source = replace(source, part=header[values[0]])
    state = vector_or_density(state, source, words, width > 1, are_parts=len(values) > 1)
    account_for_claims(state.values, source)  # with those that the header has added
    return state


def _claims_of(
    columns: list[Column], roles: list[str], header: list[str] | None, source: Source
) -> Iterator[Claim]:
    """What the headings say beyond their roles, and what the columns that are skipped say."""
    skipped = [column for role, column in zip(roles, columns, strict=True) if role == "skip"]
    if header and sum(column.is_whole for column in skipped) > 1:
        yield Claim("hint", None, "has two columns of indices")
    for role, column, heading in zip(roles, columns, header or [""] * len(roles), strict=True):
        if role not in (*LABEL_WORDS, "skip") and not source.words and _RESCALED.search(heading):
            raise source.fault(
                f"has a scale or unit in the heading {quoted(heading)}; convert that column, or "
                f"take it as it stands with --read-as {','.join(roles)}"
            )
        if role in LABEL_WORDS:  # such as rho01
            yield from (
                claim for claim in claims_of_name(column.head[0]) if claim.kind == "density"
            )
        elif role == "skip" and len(set(column.head)) == 1:
            yield from claims_of_key(heading, column.head[0])
        elif role == "skip" and header and not set(roles) & set(LABEL_WORDS):
            if heading.lower() in ("t", "time") and are_distinct([column]):
                yield Claim("quantity", True, f"has a time, {quoted(heading)}, for each row")
            yield from listing_in(" ".join(column.cells))
        elif role not in ("skip", "abs") and not source.names:  # beside a phase, rho is a radius
            yield from claims_of_name(heading)


def _guess(columns: list[Column], header: list[str] | None, source: Source) -> list[str]:
    """The roles of columns that nothing names, with a note if others were possible."""
    if header and len(columns) > 3 and are_labels(header[-2:]):
        raise source.fault("has numbered columns beside others; name each column with --read-as")
    guesses = _guesses(columns, source)
    if source.says("probabilities") or source.says("amplitude"):
        guesses = [roles for roles in guesses if "amplitude" in roles] or guesses
    readings = {",".join(roles): _gather(columns, roles, source).values for roles in guesses}
    readings = {words: vector for words, vector in readings.items() if vector.any()} or readings
    if len(readings) > 1:
        if all({*column.cells} <= {"0", "1", "-1"} for column in columns):
            raise source.ambiguous(list(readings))  # a norm of 1 is no evidence among such numbers
        return source.settle(readings).split(",")
    ((words, vector),) = readings.items()
    roles = words.split(",")
    if "im" in roles and vector.ndim == 1:
        if header and words == "re,im" and not is_normalised(vector):
            names = {name: f"a state in the column {quoted(name)}" for name in header if name}
            raise source.ambiguous({"re,im": "real and imaginary parts", **names})
        left, right = (columns[roles.index(part)].numbers.real for part in ("re", "im"))
        check_parts(left, right, source, words.replace("re,im", "{}"))
        source.note_reading(words, *["im,re"] * (header is not None and words == "re,im"))
    return roles


def _guesses_for_two(columns: list[Column], source: Source) -> list[list[str]]:
    first, second = columns
    if first.is_plainly_bits or (not first.has_numbers and second.has_numbers):
        return [["bits", "amplitude"]]
    if second.is_plainly_bits:
        return [["amplitude", "bits"]]
    left, right = first.numbers, second.numbers
    guesses = []
    as_parts = not left.imag.any() and not (right.real.any() and right.imag.any())
    # Two rows that start with 1 and 0 are too common to be taken for labels out of order.
    if first.are_labels and (first.counts_rows or len("".join(first.cells)) > 2 or not as_parts):
        guesses.append(["index" if first.counts_rows else "bits", "amplitude"])
    if as_parts:
        guesses.append(["re", "im"])
    if not guesses:
        raise source.ambiguous(["amplitude,skip", "skip,amplitude", "flat"])
    return guesses


def _guesses(columns: list[Column], source: Source) -> list[list[str]]:
    """The ways to read columns that have no header."""
    width = len(columns)
    if width < 3:
        return [["amplitude"]] if width == 1 else _guesses_for_two(columns, source)
    first, second, third, *_ = columns
    values = ["amplitude"] if width == 3 else ["re", "im"]
    are_two_labels = all(c.is_whole or c.is_plainly_bits for c in (first, second))
    if width < 5 and are_two_labels and not are_distinct([first]) and are_distinct(columns[:2]):
        roles = ["row", "column", *values]
        if not as_bits([f"({a},{b})" for a, b in zip(first.head, second.head, strict=True)]):
            return [roles]
        if len(first.head[0]) > 1 and is_density(_gather(columns, roles, source)):
            return [roles]
        raise source.ambiguous([",".join(roles), ",".join(["bits", "bits", *values])])
    if (
        width < 5
        and first.are_labels
        and (second.are_labels if width == 4 else second.is_plainly_bits)
    ):
        return [["index", "bits", *values]]
    if width == 3 and (first.is_plainly_bits or first.are_labels or not first.has_numbers):
        return [["bits", "re", "im"]]
    if width == 3 and first.is_whole:
        return [["index", "re", "im"]]
    if width == 3 and (third.is_plainly_bits or third.are_labels):
        return [["re", "im", "bits"]]
    for column in columns:
        _ = column.numbers  # a cell that is no number is the likelier fault
    raise source.fault(
        f"has {width} columns and no header; name them with --read-as, as in --read-as "
        f"{','.join(['re', 'im'] + ['skip'] * min(width - 2, 3))}, or use --read-as flat for "
        "amplitudes row by row"
    )


def _gather(columns: list[Column], roles: list[str], source: Source) -> Entries:
    having = {role: [c for r, c in zip(roles, columns, strict=True) if r == role] for role in roles}
    parts = {role: having[role][0].entries for role in roles if role not in (*LABEL_WORDS, "skip")}
    for role, part in parts.items():
        has_its_i = role == "im" and not part.values.real.any()
        for place in np.flatnonzero(part.values.imag)[: role != "amplitude" and not has_its_i]:
            column = having[role][0]
            raise column.fault(place, f"{quoted(column.cells[place])} is not real, as {role} is")
    if "abs" in parts:
        angles = (parts.get("phase") or parts["degrees"]).values.real
        if "phase" in parts and np.abs(angles).max() > 6.3 and not source.columns:
            in_degrees = ",".join(roles).replace("phase", "degrees")
            raise source.ambiguous({",".join(roles): "radians", in_degrees: "degrees"})
        angles = angles if "phase" in parts else np.radians(angles)
        entries = Entries(parts["abs"].values * np.exp(1j * angles))
        source.transcript.has_floats = True
    else:
        entries = joined(parts["re"], parts["im"]) if "im" in parts else next(iter(parts.values()))

    if "row" in having:
        return matrix_of(entries, having["row"][0], having["column"][0], source)
    if len(bits := having.get("bits", [])) > 1:
        if qubits := qubit_labels(bits):
            return placed(entries, qubits)
        # Beside a column of bit strings, any other numbers the rows and no more.
        bits = [c for c in bits if c.is_plainly_bits] or [max(bits, key=lambda c: len(c.cells[-1]))]
        if any(column.cells != bits[0].cells for column in bits) and not source.columns:
            raise source.fault(
                "has two columns of labels that disagree; name each column with --read-as, as bits "
                "and skip, or as row and column"
            )
    if bits or "index" in having:
        indices = sorted(having.get("index", []), key=lambda column: column.counts_rows)
        return placed(entries, (bits or indices)[0], "bits" if bits else "index")
    return entries
