"""The formulas of `formulas.py` with each number's history kept, as text for the exact grammar."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ...errors import InputError
from ...fields.cyclotomic import Cyclotomic
from ...fields.grammar import NumberTooLong, parse
from ...fields.limits import MAX_WORKED_OUT
from ...fields.recognising import recognise
from ...fields.text import as_text
from ...stabiliser.counting import MAX_QUBITS
from . import arithmetic
from .arithmetic import Ket
from .formulas import Parser, evaluate
from .tokens import CONSTANTS, FUNCTIONS

# In characters. A longer history is worked out, so that sums and powers of kets stay shallow.
_LONGEST_HISTORY = 100
_WHOLE = re.compile(r"([0-9]+)(?:(?:[eE]|\*\^)([+-]?[0-9]+))?")
# The plain numbers that the parser itself brings in.
_UNITS: dict[complex, str] = {0: "0", 1: "1", -1: "(-1)", 1j: "I", -1j: "(-I)"}
_CALLS = {name: name + "({0})" for name in ("sqrt", "exp", "cos", "sin")}
_CALLS |= {"tan": "(sin({0})/cos({0}))", "cis": "exp(I*{0})"}


def _operation(function: Callable[[complex, complex], complex], form: str) -> Any:
    def applied(self: Written, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return np.array([applied(self, entry) for entry in other], object)
        if not isinstance(other, int | complex):
            return NotImplemented
        text = other.text if isinstance(other, Written) else _UNITS.get(other)
        return _made(function(complex(self), complex(other)), form, self.text, text)

    return applied


class Written(complex):
    """A float with the formula that it came from, or None if that had a decimal point in it.

    >>> written("-i/√2").text
    '(((-1)*I)/sqrt(2))'
    """

    text: str | None
    __array_ufunc__ = None  # so that NumPy leaves products with arrays to this class

    __add__ = __radd__ = _operation(operator.add, "({}+{})")
    __mul__ = _operation(operator.mul, "({}*{})")
    __rmul__ = _operation(operator.mul, "({1}*{0})")
    __truediv__ = _operation(operator.truediv, "({}/{})")
    __rtruediv__ = _operation(lambda divisor, other: other / divisor, "({1}/{0})")

    def conjugate(self) -> Written:
        number = _number_in(self.text)
        text = None if number is None else as_text(number.conjugate())
        return _made(complex(self).conjugate(), "({})", text)


def _made(value: complex, form: str, *texts: str | None) -> Written:
    number = Written(value)
    number.text = None if None in texts else form.format(*texts)
    if number.text and len(number.text) > _LONGEST_HISTORY:
        number.text = _worked_out(number.text)
    return number


@lru_cache(maxsize=4096)
def _worked_out(text: str) -> str:
    if (number := _number_in(text)) is not None:
        text = f"({as_text(number)})"
    if len(text) > MAX_WORKED_OUT:
        raise NumberTooLong(
            f"An exact entry has more than {MAX_WORKED_OUT:,} characters, worked out."
        )
    return text


def _number_in(text: str | None) -> Cyclotomic | None:
    """None also for an angle, which is a number only inside a function."""
    try:
        return None if text is None else parse(text)
    except NumberTooLong:
        raise
    except InputError:
        return None


@lru_cache(maxsize=256)
def _root_of(text: str) -> str:
    """The grammar takes roots of fractions alone, but SymPy writes cos(pi/8) as a nested root.

    >>> _root_of("1/2 + sqrt(2)/4")
    '(cos(pi/8))'
    """
    square = _number_in(text)
    if square is not None and square.as_fraction() is None and square.bits < 64:
        one, root = recognise(np.array([1, np.sqrt(complex(square))])) or (None, None)
        if one and root and root * root == square * one * one:
            root /= one
            return f"({as_text(root * (root.real.sign() or root.imag.sign()))})"
    return f"sqrt({text})"


def _literal(text: str) -> Written:
    whole = _WHOLE.fullmatch(text)
    return _made(arithmetic.literal(text), "{}", whole and "e".join(filter(None, whole.groups())))


def _ket(label: str, most_qubits: int) -> Ket:
    ket = arithmetic.ket(label, most_qubits)
    size = _made(ket.values[0], "(1/sqrt({}))", str(len(ket.values)))
    units = [complex(unit) for unit in np.round(ket.values / ket.values[0])]
    return replace(ket, values=size * np.array(units, object))


def _power(base: Any, exponent: Any) -> Any:
    value = arithmetic.power(_plain(base), _plain(exponent))
    texts = getattr(base, "text", None), getattr(exponent, "text", None)
    if isinstance(base, Ket):  # its exponent is whole as a float, and must be so as written
        count = round(exponent.real)
        return value if texts[1] == str(count) else arithmetic.multiply(_ROUNDED, value)
    if texts[0] and exponent == 0.5 and _number_in(texts[1]) == Fraction(1, 2):
        return _made(value, "{}", _root_of(texts[0]))
    return _made(value, "exp({1})" if texts[0] == "E" else "({}**{})", *texts)


def _plain(value: Any) -> Any:
    return complex(value) if isinstance(value, Written) else value


def _called(name: str, argument: Any) -> Written:
    text = getattr(argument, "text", None) if name in _CALLS else None
    text = re.sub(r"\A\((.*)\+0\)\Z", r"\1", text) if text else None
    value = FUNCTIONS[name](complex(argument))
    if name == "sqrt" and text:
        return _made(value, "{}", _root_of(text))
    return _made(value, _CALLS.get(name, ""), text)


_ROUNDED = _made(1, "", None)


class _WrittenParser(Parser):
    literal, ket, raised = staticmethod(_literal), staticmethod(_ket), staticmethod(_power)
    functions = {name: partial(_called, name) for name in FUNCTIONS}  # noqa: RUF012
    constants = {  # noqa: RUF012
        name: _made(value, {"pi": "pi", "e": "E"}.get(name, "I"))
        for name, value in CONSTANTS.items()
    }


def written(text: str, most_qubits: int = MAX_QUBITS) -> Any:
    """As `evaluate`, with `Written` numbers. A plain number among them has lost its history."""
    return evaluate(text, most_qubits=most_qubits, parser_class=_WrittenParser)
