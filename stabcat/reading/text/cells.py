"""One number, as it stands in a cell of a table or a string of JSON."""

from __future__ import annotations

import cmath
import re
from functools import lru_cache

import numpy as np

from ..limits import MAX_CELL_LENGTH, quoted
from .arithmetic import IMAGINARY_UNIT, FormulaError, UnreadableError, add, multiply
from .formulas import evaluate
from .spreadsheet import formula_value

_REAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?"
_ORDINARY = re.compile(rf"[+-]?{_REAL}(?:(?:[+-]{_REAL})?[ij])?|\([+-]?{_REAL}[+-]{_REAL}j\)")
_HUGE_EXPONENT = re.compile(r"e-[0-9]{4}")
_PAIR = re.compile(r"[(\[{][^,]*,[^,]*[)\]}]")
# Each of these has a value as a formula, which is hardly the one that was meant.
_TRAPS = (
    (re.compile(r"[0-9]+([-/])[0-9]+\1[0-9]+"), "is a date, not a number"),
    (re.compile(rf"[+-]?{_REAL}\s+[+-]{_REAL}"), "is two numbers in one cell"),
    (re.compile(rf"\({_REAL}\)"), "could be positive, or negative as in accounts; write its sign"),
)


@lru_cache(maxsize=4096)  # a sparse or symmetric state repeats a few formulas many times
def cell_value(text: str) -> complex:
    """The finite number in a cell. Raises `FormulaError` with a clause that quotes the cell.

    >>> cell_value("0.5 + 0.5im"), cell_value("(0.5,-1)"), cell_value("1.2*^-3")
    ((0.5+0.5j), (0.5-1j), (0.0012+0j))
    """
    text = text.strip().lstrip("'")  # a spreadsheet's mark of text
    if text.startswith("="):
        try:
            return formula_value(text[1:])
        except FormulaError as error:
            # Such as =0.5+0.5i is no formula, but means one thing unless it has a power.
            if not isinstance(error, UnreadableError) or "^" in text:
                raise FormulaError(f"in {quoted(text)}, {error}") from None
        text = text.lstrip("=")
    if len(text) > MAX_CELL_LENGTH:
        raise FormulaError(f"{quoted(text)} is past the limit of {MAX_CELL_LENGTH} characters")
    # Large tables need a way round the parser, and a decimal has no tree to lose.
    is_decimal = "." in text and _ORDINARY.fullmatch(text)
    if is_decimal and cmath.isfinite(number := complex(text.replace("i", "j"))):
        return number
    if not text:
        raise FormulaError("a cell is empty; write 0 if that is meant")
    for trap, fault in _TRAPS:
        if trap.fullmatch(text):
            raise FormulaError(f"{quoted(text)} {fault}")
    try:
        value = evaluate(text)
    except FormulaError as error:
        if isinstance(error, UnreadableError):
            raise FormulaError(f"{quoted(text)} is not a number") from None
        is_named = quoted(text) in str(error) or text.lstrip("+-").isalpha()
        raise FormulaError(str(error) if is_named else f"in {quoted(text)}, {error}") from None
    if isinstance(value, list) and all(isinstance(part, complex) for part in value):
        if len(value) == 1:
            return value[0]
        if len(value) == 2 and _PAIR.fullmatch(text) and not (value[0].imag or value[1].imag):
            return add(value[0], multiply(IMAGINARY_UNIT, value[1]))
    if not isinstance(value, complex):
        raise FormulaError(f"{quoted(text)} is not a number")
    return value


def ordinary_values(cells: list[str]) -> np.ndarray | None:
    """Many cells at once, if they are all as C or Python prints numbers; otherwise None."""
    text = " ".join(cells)
    if "i" in text:
        cells, text = [cell.replace("i", "j") for cell in cells], text.replace("i", "j")
    if not text.isascii() or text.encode().translate(None, b"0123456789.eE+-j() "):
        return None
    if text.count("(") not in (0, text.count("j)")) or max(map(len, cells), default=0) > 100:
        return None
    try:
        numbers = np.fromiter(map(complex if "j" in text else float, cells), complex, len(cells))
    except ValueError:
        return None
    return numbers if np.isfinite(numbers).all() and not _HUGE_EXPONENT.search(text) else None


def is_number(text: str) -> bool:
    if len(text) < 100 and text.isascii() and text.isdigit():
        return True
    try:
        cell_value(text)
    except FormulaError:
        return False
    return True
