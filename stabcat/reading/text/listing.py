"""Where the entries and rows of a bracketed list end, on which NumPy and MATLAB disagree."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ..limits import quoted
from ..matrices import is_operator, may_be_density
from .arithmetic import FormulaError
from .tokens import Token

CLOSERS = {"(": ")", "[": "]", "{": "}"}
_PRINTED = r"[0-9]+\.[0-9]*(?:e[+-][0-9]+)?"
_PADDED = re.compile(rf"(?<![0-9.])({_PRINTED})( *)([+-]{_PRINTED}j)")
_FILLED_TO_THE_MARGIN = re.compile(r"\s*\[(?:[-+0-9.ej ]{48,74}\n )+[-+0-9.ej ]+\]\s*")


def unwrapped(text: str) -> str:
    """A vector that NumPy broke at column 75 on one line, lest its lines pass for a matrix."""
    return text.replace("\n", " ") if _FILLED_TO_THE_MARGIN.fullmatch(text) else text


def join_padded_numbers(text: str) -> str:
    """Close the gaps that NumPy prints inside complex numbers, where MATLAB would see two.

    NumPy gives every entry both parts, and pads all but those with the longest real part.

    >>> join_padded_numbers("[0.5 -0.5j 0.25+0.j ]"), join_padded_numbers("[0.5 -0.5j]")
    ('[0.5-0.5j 0.25+0.j ]', '[0.5 -0.5j]')
    """
    if "j" not in text or all(gap for _, gap, _ in _PADDED.findall(text)):
        return text
    return text if re.search("[0-9]", _PADDED.sub("", text)) else _PADDED.sub(r"\1\3", text)


def brackets_with_commas(tokens: list[Token]) -> set[int]:
    """The places of the opening brackets whose own entries have commas between them."""
    found, opened = set(), []
    for place, token in enumerate(tokens):
        if token.kind != "sign":
            continue
        if token.text in CLOSERS:
            opened.append(place)
        elif opened and token.text in CLOSERS.values():
            opened.pop()
        elif opened and token.text == ",":
            found.add(opened[-1])
    return found


def rows_or_run(lines: list[list[Any]], is_inner: bool) -> list[Any]:
    """A new line starts a row in MATLAB and Julia, but only continues a long one in NumPy."""
    run = [entry for line in lines for entry in line]
    is_grid = len({len(line) for line in lines}) == 1 and len(lines) > 1 and not is_inner
    if is_grid and all(isinstance(entry, complex) for entry in run):
        matrix = np.array(lines, complex)
        if (
            may_be_density(matrix)
            or is_operator(matrix)
            or (len(lines[0]) == 2 and not matrix.imag.any())
        ):
            return lines
    return run


def map_of(keys: list[str], values: list[Any]) -> dict[str, Any]:
    if len(keys) != len(values):
        raise FormulaError("an entry of the map has no key")
    entries: dict[str, Any] = {}
    for key, value in zip(keys, values, strict=True):
        if key in entries:
            raise FormulaError(f"the key {quoted(key)} comes twice")
        entries[key] = value
    return entries
