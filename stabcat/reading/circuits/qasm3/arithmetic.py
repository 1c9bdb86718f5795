"""OpenQASM 3's classical types, operators and functions, on Python's numbers."""

from __future__ import annotations

import cmath
import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .faults import InvalidError, UnsupportedError

_INTEGER_BITS, _FLOAT_BITS = 1024, 50

CONSTANTS = dict.fromkeys(("pi", "π"), math.pi) | dict.fromkeys(("tau", "τ"), math.tau)
# Decoding has turned the sign for Euler's number into this letter.
CONSTANTS |= dict.fromkeys(("euler", "\N{LATIN CAPITAL LETTER OPEN E}"), math.e)


class Kind(NamedTuple):
    """A classical type: `name` is "int", "angle" and so on, and `bits` its size if it has one."""

    name: str
    bits: int | None = None


class Sized(int):
    """An integer or a register of bits that knows its size, as indexing and `~` need."""

    kind: Kind


class Angle(float):
    """A value of an `angle` type, which stays within one turn."""

    kind: Kind

    def steps(self, bits: int) -> int:
        """Its pattern of bits, if it has at most so many."""
        return round(self / math.tau * 2**bits)


def converted(value: Any, kind: Kind) -> Any:
    """The value as a variable of that type holds it.

    >>> converted(-1, Kind("uint", 4)), converted(-1.6, Kind("angle", 2)) / math.pi
    (15, 1.5)
    """
    number(value)
    name, bits = kind
    if name == "bool":
        return bool(value)
    if name == "complex":
        return complex(value)
    if name == "float":
        return float(np.array(value, f"float{bits}") if bits in (16, 32) else value)
    if name == "angle":
        return _as_angle(value, kind)
    if isinstance(value, Angle):
        raise UnsupportedError("the bits of an angle")
    if bits is None:
        if name == "uint" and int(value) < 0:
            raise UnsupportedError("a negative value for a uint of no stated size")
        return int(value)
    offset = 1 << (bits - 1) if name == "int" else 0
    result = Sized((int(value) + offset) % (1 << bits) - offset)
    result.kind = kind
    return result


def _as_angle(value: Any, kind: Kind) -> Angle:
    if isinstance(value, Sized) and value.kind.name == "bit":
        if kind.bits not in (None, value.kind.bits):
            raise InvalidError("bits become an angle only of the same size")
        return _angle_of(int(value), Kind("angle", value.kind.bits))
    if bits := _coarse_bits(kind):
        own = isinstance(value, Angle) and _coarse_bits(value.kind)
        turns = value.steps(own) / 2**own if own else value / math.tau  # so that a tie is exact
        return _angle_of(round(turns * 2**bits), kind)
    result = Angle(value % math.tau)
    result.kind = kind
    return result


def _angle_of(steps: int, kind: Kind) -> Angle:
    whole = 1 << (kind.bits or 0)
    result = Angle(steps % whole / whole * math.tau)
    result.kind = kind
    return result


def _coarse_bits(kind: Kind) -> int:
    """An angle's size, or 0 if its steps are as fine as the rounding of a float."""
    return kind.bits if kind.bits and kind.bits <= _FLOAT_BITS else 0


def number(value: Any) -> Any:
    if not isinstance(value, int | float | complex):
        raise InvalidError("a number is needed")
    return value


def integer(value: Any) -> int:
    if not isinstance(value, int):
        raise InvalidError("an integer is needed")
    return int(value)


def real(value: Any) -> float:
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise InvalidError("a finite real number is needed")
    return float(value)


def _divided(left: Any, right: Any) -> Any:
    if not isinstance(left, int) or not isinstance(right, int):
        return left / right
    if left % right and (left < 0) != (right < 0):  # some compilers round it up, and some down
        raise UnsupportedError("a negative quotient of integers with a remainder")
    return left // right


def _raised(base: Any, exponent: Any) -> Any:
    if isinstance(base, int) and isinstance(exponent, int):
        _check_bits((base.bit_length() - 1) * exponent)
    return base**exponent


def _shifted(value: Any, places: Any) -> int:
    _check_bits(integer(places))
    return value << places


def _check_bits(count: int) -> None:
    if count > _INTEGER_BITS:
        raise UnsupportedError(f"an integer past the limit of {_INTEGER_BITS:,} bits")


_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divided,
    "%": operator.mod,
    "**": _raised,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": _shifted,
    ">>": operator.rshift,
}
_BITWISE = ("&", "|", "^", "<<", ">>")
_COMPARISONS = ("<", ">", "<=", ">=", "==", "!=")


def binary(sign: str, left: Any, right: Any) -> Any:
    types = {type(number(left)), type(number(right))}
    if Angle in types and sign in _BITWISE:
        raise UnsupportedError("the bits of an angle")
    if Angle in types and sign not in _COMPARISONS and not types & {float, complex}:
        return _on_angles(sign, left, right)
    if sign == "^" and float in types:
        raise InvalidError("^ is exclusive or, and a power is written **")
    result = _OPERATORS[sign](left, right)
    if isinstance(result, int):
        _check_bits(result.bit_length())
    is_shift = sign in ("<<", ">>")
    kinds = [each.kind for each in (left, right)[: 2 - is_shift] if isinstance(each, Sized)]
    if sign not in _BITWISE or not kinds:
        return result
    kept = converted(result, max(kinds, key=lambda kind: kind.bits or 0))
    return kept if is_shift or kept == result else result  # a literal may be the wider operand


def _on_angles(sign: str, left: Any, right: Any) -> Any:
    """As on unsigned integers that count the steps of the finer angle."""
    is_angle = isinstance(left, Angle), isinstance(right, Angle)
    kinds = (each.kind for each in (left, right) if isinstance(each, Angle))
    kind = max(kinds, key=lambda kind: kind.bits or math.inf)
    is_product = sign == "*" and not all(is_angle)
    is_quotient = sign == "/" and is_angle[0] and right >= 0
    if sign not in ("+", "-") and not is_product and not is_quotient:
        raise InvalidError("angles are only added, and multiplied or divided by unsigned integers")
    if not (bits := _coarse_bits(kind)) or (sign in "+-" and not all(is_angle)):
        result = _OPERATORS[sign](left, right)
        return int(result + 1e-12) if is_quotient and all(is_angle) else converted(result, kind)
    operands = (each.steps(bits) if isinstance(each, Angle) else each for each in (left, right))
    result = _OPERATORS[sign](*operands)
    if is_quotient and all(is_angle):
        return converted(result, Kind("uint", bits))
    return _angle_of(result, kind)


def unary(sign: str, value: Any) -> Any:
    if sign == "!":
        return not number(value)
    if sign == "-":
        return converted(-value, value.kind) if isinstance(value, Angle) else -number(value)
    if isinstance(value, Sized):
        return converted(~value, value.kind)
    return not value if isinstance(value, bool) else ~integer(value)


def _rotated(value: Any, places: Any) -> Any:
    if not isinstance(value, Sized) or not (bits := value.kind.bits):
        raise InvalidError("only a register of a stated size can be rotated")
    pattern, places = value % (1 << bits), integer(places) % bits
    return converted(pattern << places | pattern >> (bits - places), value.kind)


def _ones(value: Any) -> int:
    if isinstance(value, Sized):
        value %= 1 << (value.kind.bits or 0)
    if isinstance(value, Angle) or integer(value) < 0:
        raise UnsupportedError("the bits of an angle, or of a negative int of no stated size")
    return value.bit_count()


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "arcsin": math.asin,
    "arccos": math.acos,
    "arctan": math.atan,
    "exp": lambda x: cmath.exp(x) if isinstance(x, complex) else math.exp(x),
    "sqrt": lambda x: cmath.sqrt(x) if isinstance(x, complex) else math.sqrt(x),
    "log": lambda x: math.log(x),
    "floor": lambda x: float(math.floor(x)),
    "ceiling": lambda x: float(math.ceil(x)),
    "mod": lambda x, y: binary("%", x, y),
    "__pow": lambda x, y: binary("**", x, y),
    "real": lambda x: float(x.real),
    "imag": lambda x: float(x.imag),
    "popcount": _ones,
    "rotl": _rotated,
    "rotr": lambda x, places: _rotated(x, -places),
    # Qiskit writes these names.
    "asin": math.asin,
    "acos": math.acos,
    "atan": math.atan,
    "abs": abs,
}
