"""The table that Q#'s DumpMachine shows, with a probability and a phase beside each amplitude."""

from __future__ import annotations

import re
from typing import Any

from ...errors import InputError
from ...runtime.reporting import note
from ..document import Column, Document, Table, variable_of
from ..limits import quoted
from ..source import Source
from ..text.opening import filled_lines

_LABEL = re.compile(r"[\s|$]*\| *([0-9]+)>")
_AMPLITUDE = re.compile(r"[\s|:$]*([+-]?[0-9.,]+) *([+-]) *(-?)([0-9.,]+) *i\b")
_HEADING = re.compile(r"Basis\b.*Amplitude|STATE:|wave function for")
_TAG = re.compile(r"<[^<>]{0,300}>")


def read(text: str, source: Source) -> Document | None:
    if "<td" in text:  # as a notebook holds it
        text = _TAG.sub(" ", text.replace("\n", " ").replace("<tr>", "\n"))
    # The classic simulator numbers the basis states, with its first qubit the least significant.
    is_classic = "==" in text
    rows: list[tuple[Any, ...]] = []
    for number, line in filled_lines(text):
        if label := _LABEL.match(line, 0, 1000):
            parts = _AMPLITUDE.match(line, label.end())
            if not parts and not rows:
                return None
            if not parts:
                raise InputError(f"{source.at(number)}: {quoted(line)} has no amplitude.")
            real, sign, inner_sign, size = (part.replace(",", ".") for part in parts.groups())
            imaginary = "-" * ((sign == "-") != (inner_sign == "-")) + size
            rows.append((number, label[1], real, imaginary))
            if len(rows) > source.most_amplitudes:
                raise source.too_many_numbers(f"more than {source.most_amplitudes}")
        elif rows and _HEADING.search(line, 0, 1000):
            raise InputError(f"{source.at(number)}: a second table starts; keep one in a file.")
    if not rows:
        return None
    if is_classic:
        note(f"Read {source} in the order written; --endian little makes Q#'s qubit 0 qubit 1.")
    lines, *cells = zip(*rows, strict=True)
    header = ["index" if is_classic else "bits", "re", "im"]
    return Document(variable_of(Table(header, [Column(c, source, lines) for c in cells])))
