"""Reading an exact number. The text may come from anyone, so every size has a limit.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = {"+" | "-"} atom [("**" | "^") signed]
atom    = decimal | "I" | "pi" | "(" sum ")" | ("sqrt" | "cos" | "sin" | "exp") "(" sum ")"
"""

from __future__ import annotations

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, NoReturn

from flint import fmpz

from ..errors import InputError
from .cyclotomic import IMAGINARY_UNIT, ONE, Cyclotomic
from .limits import MAX_BITS, MAX_DEPTH, MAX_INVERTED, MAX_LENGTH, MAX_TOKENS, MAX_WORK

_TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[A-Za-z]+|\*\*|\S", re.ASCII)
_DECIMAL = re.compile(r"(?=\.?\d)(\d*)\.?(\d*)(?:[eE]([+-]?\d{1,4}))?", re.ASCII)


class NumberTooLong(InputError):
    """It may well be an exact number, but is past a limit."""


class _Value(NamedTuple):
    """A number times a power of pi, which must be gone by the end."""

    number: Cyclotomic
    pis: int = 0


def parse(text: str) -> Cyclotomic:
    """A decimal means exactly what it says, and `i` may stand for `I`.

    >>> parse("exp(I*pi/4)") == parse("(1 + i) / 2**(1/2)")
    True
    """
    if not isinstance(text, str):
        raise InputError(f"An exact number must be text, not {type(text).__name__}.")
    if len(text) > MAX_LENGTH:
        raise NumberTooLong(f"An exact number may have {MAX_LENGTH} characters, not {len(text)}.")
    return _parsed(text)


@lru_cache(maxsize=4096)
def _parsed(text: str) -> Cyclotomic:
    reader = _Reader(text)
    value = reader.sum(0)
    if reader.tokens:
        reader.refuse(f"{reader.tokens[-1][:20]!r} is out of place")
    return reader.plain(value)


class _Reader:
    def __init__(self, text: str) -> None:
        self.text, self.tokens, self.work = text, _TOKEN.findall(text)[::-1], 0
        if len(self.tokens) > MAX_TOKENS:
            self.refuse("it has too many parts", NumberTooLong)

    def refuse(self, reason: str, kind: type[InputError] = InputError) -> NoReturn:
        shown = self.text if len(self.text) <= 40 else self.text[:37] + "..."
        raise kind(f"{shown!r} cannot be read as an exact number: {reason}.")

    def take(self, *wanted: str) -> str | None:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in wanted else None

    def plain(self, value: _Value) -> Cyclotomic:
        if value.pis and value.number:
            self.refuse("pi may appear only in an angle")
        return value.number

    def sized(self, number: Cyclotomic) -> Cyclotomic:
        self.work += number.bits * number.order
        if number.bits > MAX_BITS or self.work > MAX_WORK:
            self.refuse("its integers are too long", NumberTooLong)
        return number

    def inverse(self, number: Cyclotomic) -> Cyclotomic:
        if number.is_zero:
            self.refuse("it divides by zero")
        if number.as_fraction() is None and number.bits * number.order**2 > 8 * MAX_INVERTED:
            self.refuse("it divides by too long a number", NumberTooLong)
        return self.sized(number**-1)

    def sum(self, depth: int) -> _Value:
        total = self.product(depth)
        while sign := self.take("+", "-"):
            term = self.product(depth)
            if term.pis != total.pis:
                total, term = _Value(self.plain(total)), _Value(self.plain(term))
            number = total.number + (term.number if sign == "+" else -term.number)
            total = _Value(self.sized(number), total.pis)
        return total

    def product(self, depth: int) -> _Value:
        number, pis = self.signed(depth)
        while operator := self.take("*", "/"):
            factor, more = self.signed(depth)
            if operator == "/":
                factor, more = self.inverse(factor), -more
            number, pis = self.sized(number * factor), pis + more
        return _Value(number, pis)

    def signed(self, depth: int) -> _Value:
        if depth > MAX_DEPTH:
            self.refuse("it is nested too deeply", NumberTooLong)
        if sign := self.take("+", "-"):
            number, pis = self.signed(depth + 1)
            return _Value(number if sign == "+" else -number, pis)
        base = self.atom(depth)
        if not self.take("**", "^"):
            return base
        return _Value(self.power(self.plain(base), self.plain(self.signed(depth + 1))))

    def power(self, base: Cyclotomic, exponent: Cyclotomic) -> Cyclotomic:
        fraction = exponent.as_fraction()
        if fraction is None or abs(fraction.numerator) > MAX_BITS:
            self.refuse("an exponent must be a small rational number")
        if base == -1:
            return Cyclotomic.root_of_unity(fraction.numerator, 2 * fraction.denominator)
        if fraction.denominator > 1:
            if fraction.denominator > 2 or (square := base.as_fraction()) is None:
                self.refuse("the only roots allowed are square roots of rational numbers")
            base = Cyclotomic.sqrt(square)
        base, result = self.inverse(base) if fraction < 0 else base, ONE
        for bit in bin(abs(fraction.numerator))[2:]:
            result = self.sized(result * result * (base if bit == "1" else ONE))
        return result

    def atom(self, depth: int) -> _Value:
        if not self.tokens:
            self.refuse("it ends too soon")
        if self.tokens[-1] == "(":
            return self.bracketed(depth)
        token = self.tokens.pop()
        if decimal := _DECIMAL.fullmatch(token):
            whole, fraction, exponent = decimal.groups("0")
            scale = Fraction(10) ** (int(exponent) - len(fraction))
            return _Value(self.sized(Cyclotomic(int(fmpz(whole + fraction)) * scale)))
        if token in ("I", "i", "pi"):
            return _Value(ONE, 1) if token == "pi" else _Value(IMAGINARY_UNIT)
        if token == "sqrt":
            return _Value(self.power(self.plain(self.bracketed(depth)), ONE / 2))
        if token not in ("cos", "sin", "exp"):
            self.refuse(f"{token[:20]!r} is not understood")
        angle, pis = self.bracketed(depth)
        turns = (angle / IMAGINARY_UNIT if token == "exp" else angle).as_fraction()
        if turns is None or (pis != 1 and turns):
            self.refuse("an angle must be a rational multiple of pi")
        root = Cyclotomic.root_of_unity(turns.numerator, 2 * turns.denominator)
        return _Value(root if token == "exp" else root.real if token == "cos" else root.imag)

    def bracketed(self, depth: int) -> _Value:
        if not self.take("("):
            self.refuse("a function needs brackets")
        value = self.sum(depth + 1)
        if not self.take(")"):
            self.refuse("a bracket is not closed")
        return value
