"""A parser for numbers, kets and lists as people and programs write them. Nothing is run."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...stabiliser.counting import MAX_QUBITS
from ..limits import MAX_FORMULA_LENGTH, MAX_NESTING, quoted
from . import arithmetic
from .arithmetic import FormulaError, Ket, UnreadableError, add, divide, multiply, number_in
from .listing import (
    CLOSERS,
    brackets_with_commas,
    join_padded_numbers,
    map_of,
    rows_or_run,
    unwrapped,
)
from .tokens import CONSTANTS, FUNCTIONS, Cursor, Token, tokens_of


def evaluate(text: str, first_line: int = 1, most_qubits: int = MAX_QUBITS) -> Any:
    """The complex number, `Ket`, list or dict that a formula denotes. Raises `FormulaError`.

    >>> evaluate("{1/Sqrt[4], I/2}")
    [(0.5+0j), 0.5j]
    >>> evaluate("|0> - 2i|1>").vector.tolist()
    [(1+0j), -2j]
    """
    if len(text) > MAX_FORMULA_LENGTH:
        raise FormulaError(f"the formula is past the limit of {MAX_FORMULA_LENGTH:,} characters")
    tokens = list(tokens_of(join_padded_numbers(unwrapped(text)), first_line))
    parser = Parser(tokens, most_qubits)
    try:
        with np.errstate(all="raise", under="ignore"):
            return parser.document()
    except FormulaError as error:
        error.line = error.line or parser.last.line
        raise
    except (ArithmeticError, ValueError):
        raise FormulaError("a value is too large or undefined", parser.last.line) from None


def _called(name: str, argument: Any) -> complex:
    value = FUNCTIONS[name](number_in(argument) + 0j)
    return arithmetic.exactly(value, arithmetic.node(name, argument))


class Parser(Cursor):
    """Recursive descent. `spaced` is true where spaces separate entries, as in [1 -1]."""

    def __init__(self, tokens: list[Token], most_qubits: int) -> None:
        super().__init__(tokens)
        self.depth, self.open_lists, self.most_qubits = 0, 0, most_qubits
        self.with_commas = brackets_with_commas(tokens)

    def document(self) -> Any:
        """One value, a list or map on each line, or a term of a sum of kets on each line."""
        values = [self.sum(False)]
        while self.takes(",", ";") or self.next.kind != "end":
            if isinstance(values[-1], list | dict) and self.sees(*CLOSERS):
                values.append(self.sum(False))
            elif self.next.kind != "end":
                if not isinstance(values[-1], Ket) or "\n" not in self.next.gap:
                    raise self.unexpected()
                values[-1] = arithmetic.add_line(values[-1], self.sum(False))
        return values if len(values) > 1 else values[0]

    def sum(self, spaced: bool) -> Any:
        value = self.product(spaced)
        while self.sees("+", "-"):
            if spaced and self.next.gap and not self.tokens[self.place + 1].gap:
                break
            value = add(value, self.product(spaced))
        return value

    def product(self, spaced: bool) -> Any:
        value = self.signed()
        while True:
            if self.takes("*"):
                value = multiply(value, self.signed())
            elif self.takes("⊗"):
                value = arithmetic.tensor_product(value, self.signed(), self.most_qubits)
            elif self.takes("/"):
                value = self.quotient(value)
            elif self.factor_follows(value) and not (spaced and self.next.gap):
                value = multiply(value, self.power())
            else:
                return value

    def factor_follows(self, value: Any) -> bool:
        """Whether a factor stands next with no * before it, as in 2i, 0.5 I or 2|0>."""
        if isinstance(value, Ket):
            return (self.next.kind == "ket" or self.sees("(", "{")) and "\n" not in self.next.gap
        if self.next.kind == "number":  # i0.5 is a product, but 1 2 and 1.2.3 are mistakes
            return self.last.text in ("i", "j") and not self.next.gap
        starts_factor = self.next.kind in ("word", "ket") or self.sees(*CLOSERS)
        return isinstance(value, complex) and starts_factor

    def quotient(self, value: Any) -> Any:
        divisor, written = self.signed(), self.last
        if written.kind != "number" or self.next.gap or not self.factor_follows(divisor):
            return divide(value, divisor)
        follower = self.next
        factor = self.power()
        if not isinstance(factor, complex):
            return multiply(divide(value, divisor), factor)
        if follower.text == "sqrt":  # 1/2√2 is an eighth's root to every reader
            return divide(value, multiply(divisor, factor))
        raise FormulaError(
            f"/{written.text}{follower.written} is ambiguous, so write "
            f"/({written.text}*x) to divide by what follows or /{written.text}*x to multiply by it"
        )

    def signed(self) -> Any:
        negative = False
        while self.takes("+", "-"):
            negative ^= self.last.text == "-"
        value = self.power()
        return multiply(arithmetic.MINUS_ONE, value) if negative else value

    def power(self) -> Any:
        self.descend()
        value, base = self.atom(), self.last
        while self.takes("'", ".'"):
            value = arithmetic.transpose(value, conjugate=self.last.text == "'")
        if self.takes("^"):
            self.takes("⊗")
            value = arithmetic.power(value, self.group() if self.sees("{") else self.signed())
            runs_on = self.sees("*", "/") or self.next.kind in ("word", "number")
            if base.written == "e" and self.last.kind != "sign" and runs_on:
                raise FormulaError("the exponent of e needs brackets, as in e^(i*pi/4)")
        self.depth -= 1
        return value

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING + 1:
            raise FormulaError(f"the nesting is past the limit of {MAX_NESTING} levels")

    def atom(self) -> Any:
        token = self.next
        if self.sees("("):
            return self.group()
        if self.sees("[", "{"):
            entries = self.entries()
            # LaTeX's braces only group, and a list cannot hold a ket.
            is_group = isinstance(entries, list) and len(entries) == 1
            return entries[0] if is_group and isinstance(entries[0], Ket) else entries  # type: ignore[index]
        if token.kind in ("sign", "unknown", "end"):
            raise self.unexpected()
        self.place += 1
        if token.kind == "number":
            return arithmetic.literal(token.text)
        if token.kind == "ket":
            return arithmetic.ket(token.text, self.most_qubits)
        if token.kind == "string":
            return token.text
        return CONSTANTS[token.text] if token.text in CONSTANTS else self.call(token.text)

    def call(self, name: str) -> Any:
        if name in FUNCTIONS:
            if self.sees(*CLOSERS):
                return _called(name, self.group())
            if name == "sqrt" and self.next.kind == "number":
                return _called(name, self.atom())
        if not self.sees(*CLOSERS):
            raise UnreadableError(f"{quoted(self.last.written)} is not a number")
        if name == "frac":
            return divide(self.group(), self.group())
        if name == "root":
            exponent = divide(arithmetic.ONE, self.group())
            radicand = number_in(self.group())
            if radicand.real < 0 and not radicand.imag and round(1 / exponent.real) % 2:
                raise FormulaError("an odd root of a negative number is ambiguous; write a power")
            return arithmetic.power(radicand, exponent)
        value = self.group()
        if name == "complex" and isinstance(value, list) and len(value) == 2:
            return add(value[0], multiply(arithmetic.IMAGINARY_UNIT, value[1]))
        return arithmetic.transpose(value, conjugate=False) if name == "transpose" else value

    def group(self) -> Any:
        """What brackets hold: one value as itself, and several as a list."""
        if not self.sees(*CLOSERS):
            raise self.unexpected()
        entries = self.entries(may_be_spaced=self.last.text not in FUNCTIONS)
        return entries[0] if isinstance(entries, list) and len(entries) == 1 else entries

    def entries(self, may_be_spaced: bool = True) -> list[Any] | dict[str, Any]:
        opener = self.next.text
        spaced = may_be_spaced and opener == "[" and self.place not in self.with_commas
        self.place += 1
        self.open_lists += opener == "["
        rows: list[list[Any]] = [[]]
        keys, has_semicolons = [], False
        while not self.takes(CLOSERS[opener]):
            if self.skips_keyword():
                continue
            self.takes("⊗")  # of the exponent in |0>^{⊗3}
            start, value = self.next, self.sum(spaced)
            if opener == "{" and self.takes(":"):
                keys.append(value if isinstance(value, str) else start.text)
                value = self.sum(False)
            rows[-1].append(value)
            if self.takes(";") or (opener == "[" and "\n" in self.next.gap and not self.sees(",")):
                has_semicolons |= self.last.text == ";"
                rows.append([])
            elif not (self.takes(",") or self.sees(CLOSERS[opener]) or (spaced and self.next.gap)):
                raise self.unexpected()
        rows = [row for row in rows if row]
        self.open_lists -= opener == "["
        if keys:
            return map_of(keys, [value for row in rows for value in row])
        return rows if has_semicolons else rows_or_run(rows, is_inner=self.open_lists > 0)

    def skips_keyword(self) -> bool:
        """Pass an argument such as dtype=complex64 or dims=(2, 2)."""
        if self.next.kind != "unknown" or self.tokens[self.place + 1].text != "=":
            return False
        depth = 0
        while depth or not (self.takes(",") or self.sees(*CLOSERS.values())):
            if self.next.kind == "end":
                raise self.unexpected()
            depth += self.sees(*CLOSERS) - self.sees(*CLOSERS.values())
            self.place += 1
        return True
