"""The exact entries of a file or a list, from the expression trees that its reader kept."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from math import lcm
from numbers import Integral
from typing import Any

import numpy as np

from ...errors import InputError
from ...fields.cyclotomic import IMAGINARY_UNIT, MAX_DEGREE, Cyclotomic
from ...fields.grammar import NumberTooLong, parse
from ...fields.limits import MAX_ENTRY_BITS, MAX_STATE_BITS
from ...reading.entries import Parts, Proved
from ...reading.objects.classes import is_a
from ...reading.text.arithmetic import FormulaError, Number
from ...reading.text.cells import cell_value
from ...reading.text.formulas import evaluate
from ...reading.transcript import Transcript
from .expressions import ket_entries, number_of
from .state import ExactState, NotExact, PastLimit

_FLOATS = "its entries are floats"


def exactly_written(transcript: Transcript) -> ExactState:
    numbers, written = transcript.numbers, transcript.written
    if numbers is None or written is None or transcript.has_floats:
        raise NotExact(_FLOATS)
    try:
        if not isinstance(written, np.ndarray):
            return ExactState.of(within_limits(ket_entries(written)), numbers.shape)
        state = ExactState.of(within_limits(map(_exact, written.flat)), numbers.shape)
        first = written.flat[0]
        return replace(state, recognised=isinstance(first, Proved) and first.was_recognised)
    except NumberTooLong as error:
        raise PastLimit(str(error)) from None
    except (FormulaError, InputError):
        raise NotExact("it has an entry that is no exact number of a cyclotomic field") from None


def within_limits(numbers: Iterable[Cyclotomic]) -> list[Cyclotomic]:
    """Stops at the first that is too much, before the rest are worked out."""
    taken, bits, longest, denominator, order = [], 0, 0, 1, 1
    for number in numbers:
        bits, denominator = bits + number.bits, lcm(denominator, number.denominator)
        longest, order = max(longest, number.bits), lcm(order, number.order)
        # Dividing by a number takes a time that grows with its field.
        widest = max(longest, denominator.bit_length()) * min(order, MAX_DEGREE)
        if bits > MAX_STATE_BITS or widest > MAX_ENTRY_BITS:
            raise NumberTooLong("The exact entries, or their common denominator, are too long.")
        taken.append(number)
    return taken


def _exact(entry: Any) -> Cyclotomic:
    if isinstance(entry, Parts):
        return _exact(entry.real) + (IMAGINARY_UNIT if entry.needs_i else 1) * _exact(
            entry.imaginary
        )
    if isinstance(entry, Proved):
        return parse(entry.text)
    if isinstance(entry, Integral | Fraction):
        return Cyclotomic(entry if isinstance(entry, Fraction) else int(entry))
    if isinstance(entry, str):  # a cell that was simple enough to be read without the parser
        entry = cell_value(entry)
    elif is_a(entry, "sympy", "Expr"):
        entry = evaluate(str(entry))
    if not isinstance(entry, Number):
        raise NotExact(_FLOATS)
    return number_of(entry.tree)
