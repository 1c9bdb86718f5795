"""The exact value of an expression tree from `reading/text/arithmetic.py`.

A node becomes text of the exact grammar, which knows angles and has the limits on work.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...fields.cyclotomic import Cyclotomic
from ...fields.grammar import NumberTooLong, parse
from ...fields.limits import MAX_WORKED_OUT
from ...fields.recognising import recognise
from ...fields.text import as_text
from ...reading.text.arithmetic import Expression
from .state import NotExact

# In characters. Longer text is worked out, so that sums and powers of kets stay shallow.
_LONGEST_TEXT = 100
_UNITS = {1: "1", -1: "(-1)", 1j: "I", -1j: "(-I)"}
_FORMS = {sign: f"({{0}}{sign}{{1}})" for sign in "+*/^"}
_FORMS |= {name: name + "({0})" for name in ("exp", "cos", "sin")}
_FORMS |= {"tan": "(sin({0})/cos({0}))", "cis": "exp(I*{0})"}


class _Ket(NamedTuple):
    n: int
    terms: dict[int, str]


def number_of(tree: Expression) -> Cyclotomic:
    """
    >>> number_of(("/", "I", ("sqrt", "4"))) == parse("I/2")
    True
    """
    return parse(_value(tree))


def ket_entries(tree: Expression) -> Iterator[Cyclotomic]:
    n, terms = _value(tree)
    return (parse(terms.get(place, "0")) for place in range(1 << n))


def _value(tree: Expression) -> Any:
    # A long sum is a long chain of first operands, which recursion could not follow.
    chain = []
    while isinstance(tree, tuple) and tree[0] not in ("ket", "units"):
        chain.append(tree)
        tree = tree[1]
    value: Any = tree if isinstance(tree, str) else _product_state(*tree)
    for operation, _, *others in reversed(chain):
        apply: Any = _on_ket if isinstance(value, _Ket) else _on_number
        value = apply(operation, value, *map(_value, others))
    return value


def _product_state(kind: str, n: int, places: Any, values: Any = None) -> _Ket:
    if kind == "ket":
        return _Ket(n, {places: "1"})
    texts = (f"({_UNITS[unit]}/sqrt({len(values)}))" for unit in np.round(values / values[0]))
    return _Ket(n, dict(zip(places.tolist(), texts, strict=True)))


def _on_ket(operation: str, ket: _Ket, other: Any) -> _Ket:
    if isinstance(other, str):
        return _Ket(ket.n, {k: _on_number(operation, z, other) for k, z in ket.terms.items()})
    if operation == "+":
        for place, term in other.terms.items():
            ket.terms[place] = _on_number("+", ket.terms.get(place, "0"), term)
        return ket
    products = {
        j << other.n | k: _on_number("*", first, second)
        for j, first in ket.terms.items()
        for k, second in other.terms.items()
    }
    return _Ket(ket.n + other.n, products)


def _on_number(operation: str, *texts: str) -> str:
    if operation == "+" and "0" in texts:  # which the grammar would not add to an angle
        text = texts[texts[0] == "0"]
    elif operation == "conjugate":
        text = f"({as_text(parse(texts[0]).conjugate())})"
    elif operation == "^" and texts[0] == "E":
        text = f"exp({texts[1]})"
    elif operation == "sqrt" or (operation == "^" and _number_in(texts[1]) == Fraction(1, 2)):
        text = _root_of(texts[0])
    elif operation in _FORMS:
        text = _FORMS[operation].format(*texts)
    else:
        raise NotExact(f"it has an entry with {operation}, which is not worked out exactly")
    return text if len(text) <= _LONGEST_TEXT else _worked_out(text)


@lru_cache(maxsize=4096)
def _worked_out(text: str) -> str:
    if (number := _number_in(text)) is not None:
        text = f"({as_text(number)})"
    if len(text) > MAX_WORKED_OUT:
        raise NumberTooLong(
            f"An exact entry has more than {MAX_WORKED_OUT:,} characters, worked out."
        )
    return text


def _number_in(text: str) -> Cyclotomic | None:
    """None also for an angle, which is a number only inside a function."""
    try:
        return parse(text)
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
