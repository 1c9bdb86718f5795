"""A table with a state in each row: which columns are its entries, and which are parameters."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ..columns.headings import names_density, role_of
from ..columns.labels import are_labels, are_paulis, are_plainly_bits, as_bits, bits_in
from ..document import Column, Table
from ..entries import Entries, joined, side_by_side
from ..limits import quoted
from ..normalising import is_state_length
from ..source import Claim, Source
from ..text.arithmetic import FormulaError
from ..text.cells import cell_value
from .parameters import Stack, listed, mostly_normalised, note_choice, parameters_in, values_of
from .placing import placed

SPAN = re.compile(r"(.+?)\s*\.\.\s*(.+)")
_PART = re.compile(
    r"(?<![a-z])(?:(re|real|^r(?=_?[0-9]))|im|imag|imaginary|^(?-i:i)(?=_?[0-9]))(?![a-z])",
    re.IGNORECASE,
)
_DIGITS = re.compile(r"[0-9]{1,24}")
_HEADS_AMPLITUDES = re.compile(
    r"(?i)(?:[acv]|re|(?:amp|alpha|coef|psi|ψ|state|var|col|prob)\w*)?[\W\d_]*"
)
_ROWS_TO_JUDGE_BY = 200
_MOST_COLUMNS_BESIDE = 64


class Family(NamedTuple):
    """The places of some columns, and the `labels` that say where their entries belong."""

    real: list[int]
    imaginary: list[int] = []  # noqa: RUF012
    labels: list[str] = []  # noqa: RUF012
    is_matrix: bool = False


def families_in(header: list[str]) -> list[Family]:
    """Each set of headings that differ only in a label, such as a0 to a3, or HH_re to VV_im.

    >>> families_in(["field", "im1", "re1", "re0", "im0"])
    [Family(real=[2, 3], imaginary=[1, 4], labels=['1', '0'], is_matrix=False)]
    """
    members: dict[str, tuple[dict[str, int], ...]] = defaultdict(lambda: ({}, {}))
    for place, heading in enumerate(header):
        part = _PART.search(heading)
        label = _PART.sub("", heading).strip(" _()") if part else heading
        if digits := _DIGITS.findall(label):
            stem = re.sub(r"[\W_0-9]", "", label).lower()
            label = label if bits_in(label) else " ".join(digits)
        else:
            stem = f"{len(label)} Paulis" if re.fullmatch("<?[IXYZ]+>?", label) else ""
            stem = stem or (f"{len(spelt[0][0])} letters" if (spelt := as_bits([label])) else "?")
        if stem != "?" and (part or role_of(heading) in (None, "vague", "amplitude")):
            half = members[stem][bool(part and not part[1])]
            half["?" if label in half else label] = place
    families = []
    for stem, (real, imaginary) in members.items():
        labels, side = list(real), math.isqrt(len(real))
        if len(real) < 2 or "?" in real or (imaginary and imaginary.keys() != real.keys()):
            continue
        pairs = [label.split() if " " in label else list(label) for label in labels]
        has_two = all(len(pair) == 2 and "".join(pair).isdigit() for pair in pairs)
        is_matrix = has_two and side**2 == len(real) and len({int(p[0]) for p in pairs}) == side
        if is_matrix := is_matrix and (" " in labels[0] or names_density(stem) or side > 2):
            labels.sort(key=lambda label: [*map(int, label.split() if " " in label else label)])
        is_full = is_state_length(len(labels)) or are_plainly_bits(labels)
        if is_matrix or (is_full and (are_labels(labels) or are_paulis(labels))):
            first, second = [
                [half[label] for label in labels if half] for half in (real, imaginary)
            ]
            is_flat = names_density(stem) and not is_matrix
            families.append(
                Family(first, second, [] if is_matrix else labels, is_matrix or is_flat)
            )
    return families


def stack_of_rows(table: Table, source: Source) -> Stack:
    return _WideTable(table, source).stack()


class _WideTable:
    def __init__(self, table: Table, source: Source) -> None:
        self.header, self.columns, self.source = table.header, table.columns, source
        self.unit = "row" if source.each == "column" else "column"  # the table was turned
        self.names = [
            (self.header[place] if self.header else "") or f"{self.unit}_{place + 1}"
            for place in range(len(self.columns))
        ]
        self.row_faults = dict(table.faults)
        self.faults: dict[tuple[int, int], str] = {}
        self.entries = [self._entries(place) for place in range(len(self.columns))]
        self.numbers = np.column_stack([entries.values for entries in self.entries])

    def _entries(self, place: int) -> Entries:
        """NaN where a cell holds no number, with the reason kept in case it is an amplitude."""
        try:
            return self.columns[place].entries
        except InputError:
            numbers = np.full(len(self.columns[place]), np.nan, complex)
        for row, text in enumerate(self.columns[place].cells):
            try:
                numbers[row] = cell_value(text)
            except FormulaError as error:
                self.faults[row, place] = str(error)
        return Entries(numbers)

    def stack(self) -> Stack:
        family = self._told() or self._by_headings() or self._by_norms()
        source, used = self.source, {*family.real, *family.imaginary}
        parameters = self._parameters([p for p in range(len(self.columns)) if p not in used])
        if parameters or family.imaginary:
            ends = dict.fromkeys(quoted(self._called(place)) for place in (min(used), max(used)))
            note_choice(
                f"the {self.unit}{'s' * (len(ends) > 1)} {' to '.join(ends)}", parameters, source
            )
        if len(used) == 1:  # each cell has a whole state
            return Stack(list(self.columns[family.real[0]].given), parameters, source)
        entries = side_by_side([self.entries[place] for place in family.real])
        if family.imaginary:
            entries = joined(entries, side_by_side([self.entries[p] for p in family.imaginary]))
        if family.labels:
            entries = placed(entries, Column(family.labels, source))
        if family.is_matrix or entries.values.ndim > 2:
            source = source.hearing([Claim("density", None, "has the headings of a matrix")])
        states: list[Any] = [entries[row] for row in range(len(entries))]
        for (row, place), fault in sorted(self.faults.items(), reverse=True):
            if place in used:
                states[row] = InputError(f"in {self.unit} {self._called(place)}, {fault}")
        for row, fault in self.row_faults.items():
            states[row] = InputError(fault)
        return Stack(states, parameters, source)

    def _called(self, place: int) -> str:
        return (self.header and self.header[place]) or str(place + 1)

    @property
    def _there(self) -> str:
        return listed(self.header) if self.header else f"1 to {len(self.columns)}"

    def _place_of(self, word: str) -> int:
        lowered = [heading.lower() for heading in self.header or ()]
        if word.lower() in lowered:
            return lowered.index(word.lower())
        if re.fullmatch("[0-9]{1,9}", word) and 1 <= int(word) <= len(self.columns):
            return int(word) - 1
        raise self.source.fault(f"has no {self.unit} {quoted(word)}; it has {self._there}")

    def _told(self) -> Family | None:
        """The columns that --read-as names, one by one or as FIRST..LAST."""
        places: list[int] = []
        if not (words := self.source.names):
            return None
        for word in words:
            span = None if word in (self.header or ()) else SPAN.fullmatch(word)
            first, last = map(self._place_of, span.groups() if span else (word, word))
            places += range(first, last + 1)
        rest = tuple(word for word in self.source.words if word not in words)
        self.source = replace(self.source, words=rest)
        headings = [name if place in places else "" for place, name in enumerate(self.header or ())]
        for family in families_in(headings):
            if len(family.real) + len(family.imaginary) == len(places):
                return family
        if len(places) != 1 and not is_state_length(len(places)):
            raise InputError(
                f"--read-as names {len(places)} {self.unit}s of {self.source}, "
                "but a state has a power of two."
            )
        return Family(places)

    def _by_headings(self) -> Family | None:
        if self.header is None:
            return Family([0]) if len(self.columns) == 1 and self._is_text(0) else None
        families = families_in(self.header)
        numbered = [
            family
            for family in families
            if _DIGITS.search(family.labels[0] if family.labels else "0")
        ]
        # U and D, or X and Z, may well be parameters.
        families = numbered + [
            f for f in families if f not in numbered and (not numbered or len(f.real) > 3)
        ]
        whole = [
            Family([place])
            for place, heading in enumerate(self.header)
            if role_of(heading) in ("vague", "amplitude") and self._is_text(place)
        ]
        is_unmistakable = len(families) == 1 and (
            len(families[0].real + families[0].imaginary) > 2 or len(self.columns) == 2
        )
        if is_unmistakable and not families[0].imaginary:  # E0 to E3 are more likely energies
            places = families[0].real
            is_unmistakable = bool(
                self.source.words
                or _HEADS_AMPLITUDES.fullmatch(self.header[places[0]])
                or not _DIGITS.search(self.header[places[0]])
                or np.nan_to_num(self.numbers[:, places].imag).any()
            )
        # Such as theta1 and theta2 are numbered too.
        likely = [family for family in families if is_unmistakable or self._are_states(family)]
        if numbered and not likely and not whole:
            raise self._unclear(families)
        if likely:
            self._check_no_stray_parts(likely[0], families)
        return self._only(likely or whole) if likely or whole else None

    def _only(self, families: list[Family]) -> Family:
        if len(families) > 1:
            raise self._unclear(families)
        return families[0]

    def _check_no_stray_parts(self, family: Family, families: list[Family]) -> None:
        """Magnitudes with their phases in other columns must not pass for amplitudes."""
        others = [p for p in range(len(self.columns)) if p not in family.real]
        phases = [p for p in others if role_of(self.names[p]) in ("phase", "degrees", "im", "sign")]
        for stray in (phases, *(other.real for other in families if other is not family)):
            if len(stray) == len(family.real) and not family.imaginary:
                why = f", as {quoted(self.names[stray[0]])} may be a phase or an imaginary part"
                raise self._unclear([family], why)

    def _are_states(self, family: Family) -> bool:
        sample = self.numbers[:_ROWS_TO_JUDGE_BY, family.real + family.imaginary]
        is_pauli = are_paulis(family.labels) and len(family.labels) > 2
        return family.is_matrix or is_pauli or mostly_normalised(sample)

    def _is_text(self, place: int) -> bool:
        return 2 * np.isnan(self.numbers[:, place]).sum() > len(self.numbers)

    def _by_norms(self) -> Family:
        """With no heading to go by: all the numbers, or the one block whose rows have norm 1."""
        numeric = [place for place in range(len(self.columns)) if not self._is_text(place)]
        if len(self.columns) == 1:
            raise self.source.fault(f"has one {self.unit}; for one state, leave out --each")
        if self.header and {"re", "im", "abs", "phase"} & set(map(role_of, self.header)):
            raise self._unclear([], ", as its headings do not number all the amplitudes")
        names = [self.names[place] for place in numeric]
        is_whole = is_state_length(len(numeric)) and (self.header is None or are_labels(names))
        if is_whole and self.source.words:
            return Family(numeric)
        size = 1 << len(numeric).bit_length()
        while (size := size // 2) > 1 and len(numeric) - size <= _MOST_COLUMNS_BESIDE:
            blocks = [Family(numeric[k : k + size]) for k in range(len(numeric) - size + 1)]
            if fitting := [block for block in blocks if self._are_states(block)]:
                # Unnormalised rows may have a normalised part, so all of them is a reading too.
                rival = [Family(numeric)] * (is_whole and size < len(numeric))
                return self._accounted_for(self._only(fitting + rival))
        if is_whole:
            return self._accounted_for(Family(numeric))
        raise self._unclear([], f", as no 2, 4, 8, ... {self.unit}s side by side have norm 1")

    def _accounted_for(self, family: Family) -> Family:
        labels = [self.header[place] for place in family.real] if self.header else []
        if any(labels) and not are_labels(labels) and not self.source.uses("as-written"):
            raise self._unclear([family], ", or in what order, as their headings are no labels")
        if len(family.real) > 2 and not np.nan_to_num(self.numbers[:, family.real].imag).any():
            self.source.note_reading("amplitude", "interleaved")
        return family._replace(labels=labels if are_labels(labels) else [])

    def _unclear(self, families: list[Family], why: str = "") -> InputError:
        spans = [sorted(family.real + family.imaginary) for family in families]
        words = [
            f"{self._called(span[0])}..{self._called(span[-1])}"
            if len(span) == span[-1] - span[0] + 1 > 2
            else ",".join(map(self._called, span))
            for span in spans
        ]
        told = " or ".join(f"--read-as {word}" for word in words[:4]) or "--read-as FIRST..LAST"
        return InputError(
            f"It is unclear which {self.unit}s of {self.source} are the amplitudes{why}; "
            f"it has {self._there}, so name them with {told}."
        )

    def _parameters(self, places: list[int]) -> dict[str, Any]:
        columns: dict[str, list[Any]] = {}
        for place in places:
            name, cells = self.names[place], list(self.columns[place].given)
            values = values_of(cells) if all(isinstance(cell, str) for cell in cells) else cells
            is_row_number = self.header and role_of(self.header[place] or "#") == "index"
            if any(value is not None for value in values) and not (
                is_row_number and values == list(range(len(values)))
            ):
                columns[name if name not in columns else f"{name}_{place + 1}"] = values
        return parameters_in(columns, self.source)
