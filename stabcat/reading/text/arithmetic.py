"""Arithmetic on what a formula can denote: numbers, kets and lists.

Each operation gives its value in floats, and keeps its expression tree for `targets/exact/`.
"""

from __future__ import annotations

import cmath
import math
import re
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, TypeAlias

import numpy as np

from ...stabiliser.counting import MAX_QUBITS
from ..limits import MAX_CELL_LENGTH, MAX_EXPONENT, quoted
from ..normalising import is_normalised

# A leaf is a whole number or a constant, as text. Any other node is an operation and its operands.
Expression: TypeAlias = str | tuple[Any, ...]

_MOST_EXPANDED = 1 << 24
_HALF = 1 / math.sqrt(2)
_QUBITS = {"0": (1, 0), "1": (0, 1), "+": (_HALF, _HALF), "-": (_HALF, -_HALF)}
_QUBITS |= {"+i": (_HALF, 1j * _HALF), "i": (_HALF, 1j * _HALF), "-i": (_HALF, -1j * _HALF)}  # type: ignore[dict-item]


class FormulaError(Exception):
    """Why some text has no value, as a clause. The reader that catches it says where."""

    def __init__(self, clause: str, line: int | None = None) -> None:
        super().__init__(clause)
        self.line = line


class UnreadableError(FormulaError):
    """The text is no formula at all, as opposed to one without a usable value."""


class Number(complex):
    """One that is known exactly. A decimal may be rounded, so it is an ordinary complex number."""

    tree: Expression


def exactly(value: complex, tree: Expression | None) -> complex:
    if tree is None:
        return complex(value)
    number = Number(value)
    number.tree = tree
    return number


def node(operation: str, *operands: Any) -> Expression | None:
    """
    >>> node("/", literal("1"), literal("3")), node("/", literal("1"), literal("3.0"))
    (('/', '1', '3'), None)
    """
    trees = [getattr(operand, "tree", None) for operand in operands]
    return (operation, *trees) if all(trees) else None


ONE, MINUS_ONE, IMAGINARY_UNIT = exactly(1, "1"), exactly(-1, "(-1)"), exactly(1j, "I")


@dataclass(frozen=True, eq=False)
class Ket:
    """A sum of basis states, kept as a list of terms so that a few wide kets take little room.

    `most_qubits` is how wide a product with this ket may be. `expanded` counts the terms that
    tensor products have made on the way to it.
    """

    n: int
    places: np.ndarray
    values: np.ndarray
    most_qubits: int
    expanded: int = 0
    tree: Expression | None = None

    @property
    def vector(self) -> np.ndarray:
        vector = np.zeros(1 << self.n, self.values.dtype)
        np.add.at(vector, self.places, self.values)
        return vector


def literal(text: str) -> complex:
    """A number with the exponent of C, Fortran, Julia or Mathematica, and its precision mark."""
    if len(text) > MAX_CELL_LENGTH:
        raise FormulaError(f"{quoted(text)} is past the limit of {MAX_CELL_LENGTH} characters")
    digits, *exponent = re.split(r"[eEdDf]|\*\^", text)
    if exponent and abs(int(exponent[0])) > MAX_EXPONENT:
        raise FormulaError(f"the exponent in {quoted(text)} is past the limit of {MAX_EXPONENT}")
    number = float("e".join([digits.partition("`")[0], *exponent]))
    if math.isinf(number):
        raise FormulaError(f"{quoted(text)} is too large for a 64-bit float")
    return exactly(number, "e".join([digits, *exponent]) if digits.isdigit() else None)


def ket(label: str, most_qubits: int = MAX_QUBITS) -> Ket:
    """The product state that a label such as 011 or 0+ names."""
    letters = re.findall(r"[+-]?i|[^\s,]", label)
    if not letters or not set(letters) <= set(_QUBITS):
        raise FormulaError(
            f"the ket {quoted(f'|{label}>')} needs a 0, 1, + or - for each qubit"
            + ", and states of qutrits are not supported" * ("2" in letters)
        )
    n = len(letters)
    _check_qubits(n, most_qubits)
    if set(letters) <= {"0", "1"}:
        place = np.array([int("".join(letters), 2)])
        return Ket(n, place, np.ones(1, complex), most_qubits, tree=("ket", n, int(place[0])))
    qubits = (np.array(_QUBITS[letter], complex) for letter in letters)
    product = reduce(multiply, (Ket(1, q.nonzero()[0], q[q != 0], most_qubits) for q in qubits))
    return replace(product, tree=("units", n, product.places, product.values))


def add(left: Any, right: Any) -> Any:
    if isinstance(left, complex) and isinstance(right, complex):
        return exactly(finite(left + right), node("+", left, right))
    if isinstance(left, Ket) and isinstance(right, Ket):
        if left.n != right.n:
            raise FormulaError(f"kets of {left.n} and {right.n} qubits cannot be added")
        left = replace(left, expanded=left.expanded + right.expanded, tree=node("+", left, right))
        if left.expanded > _MOST_EXPANDED:
            raise FormulaError(
                f"the products in the sum expand past the limit of {_MOST_EXPANDED:,} terms; "
                "save the state as .npy"
            )
        places = np.concatenate([left.places, right.places])
        total = replace(left, places=places, values=np.concatenate([left.values, right.values]))
        if len(places) > 1 << left.n:
            return replace(left, places=np.arange(1 << left.n), values=total.vector)
        return total
    if isinstance(left, Ket) or isinstance(right, Ket):
        raise FormulaError("a term of the sum has no ket")
    if isinstance(left, list) and isinstance(right, list) and len(left) == len(right):
        return [add(*pair) for pair in zip(left, right, strict=True)]
    raise FormulaError("only numbers, kets or lists of one length can be added")


def add_line(above: Ket, line: Any) -> Any:
    """A line without a sign goes on with the sum above it, unless each is a whole state."""
    is_sum = isinstance(line, Ket) and len(line.values) > 1
    if is_sum and all(is_normalised(ket.values.astype(complex)) for ket in (above, line)):
        raise FormulaError("this line starts a second state; for the sum, put a + before it")
    return add(above, line)


def multiply(left: Any, right: Any) -> Any:
    """The product, which for two kets is the tensor product."""
    if isinstance(left, Ket) and isinstance(right, Ket):
        _check_qubits(left.n + right.n, left.most_qubits)
        places = np.add.outer(left.places << right.n, right.places).ravel()
        values, expanded = np.kron(left.values, right.values), left.expanded + right.expanded
        tree = node("*", left, right)
        return Ket(left.n + right.n, places, values, left.most_qubits, expanded + len(places), tree)
    factor, other = (left, right) if isinstance(left, complex) else (right, left)
    if isinstance(other, Ket):
        return replace(
            other, values=complex(number_in(factor)) * other.values, tree=node("*", other, factor)
        )
    if isinstance(other, list):
        return [multiply(number_in(factor), entry) for entry in other]
    return exactly(finite(number_in(factor) * number_in(other)), node("*", left, right))


def tensor_product(left: Any, right: Any, most_qubits: int) -> Any:
    if not (isinstance(left, list) and isinstance(right, list)):
        return multiply(left, right)
    first, second = _matrix_in(left), _matrix_in(right)
    if first.size * second.size > 1 << min(most_qubits, 16):
        raise FormulaError("the tensor product is too large to be written out")
    if first.ndim != second.ndim:
        raise FormulaError("a tensor product needs two rows, two columns or two matrices")
    rows = np.arange(first.size).reshape(first.shape), np.arange(second.size).reshape(second.shape)
    places = np.kron(rows[0], rows[1] * 0 + 1), np.kron(rows[0] * 0 + 1, rows[1])
    return np.frompyfunc(multiply, 2, 1)(first.flat[places[0]], second.flat[places[1]]).tolist()


def divide(left: Any, right: Any) -> Any:
    if number_in(right) == 0:
        raise FormulaError("there is a division by zero")
    if isinstance(left, Ket):
        return replace(left, values=left.values / complex(right), tree=node("/", left, right))
    if isinstance(left, list):
        return [divide(entry, right) for entry in left]
    return exactly(finite(number_in(left) / right), node("/", left, right))


def power(base: Any, exponent: Any) -> Any:
    exponent = number_in(exponent)
    if max(abs(exponent.real), abs(exponent.imag)) > MAX_EXPONENT:
        raise FormulaError(f"an exponent is past the limit of {MAX_EXPONENT}")
    if isinstance(base, Ket):
        if exponent.imag or exponent.real < 1 or not exponent.real.is_integer():
            raise FormulaError("the power of a ket must be a whole number from 1 up")
        product = reduce(multiply, [base] * (count := int(exponent.real)))
        is_whole = getattr(exponent, "tree", None) == str(count)  # and not only as a float
        return product if is_whole else replace(product, tree=None)
    tree = node("^", base, exponent)
    if base == math.e:
        return exactly(cmath.exp(exponent), tree)
    # Adding zero clears a negative zero, which would put -1 on the far side of the branch cut.
    base = number_in(base) + 0j
    if base.imag == exponent.imag == 0 and base.real > 0:
        return exactly(base.real**exponent.real, tree)
    return exactly(finite(base**exponent), tree)


def transpose(value: Any, conjugate: bool) -> list[Any]:
    matrix = _matrix_in(value).T
    conjugated = np.frompyfunc(lambda z: exactly(z.conjugate(), node("conjugate", z)), 1, 1)
    return (conjugated(matrix) if conjugate else matrix).tolist()


def _matrix_in(value: Any) -> np.ndarray:
    entries = np.array(value, object)
    if not entries.ndim or not all(isinstance(entry, complex) for entry in entries.flat):
        raise FormulaError("only a list of numbers has a transpose or a tensor product")
    return entries


def number_in(value: Any) -> complex:
    if not isinstance(value, complex):
        raise FormulaError("a ket, list or text stands where a number is needed")
    return value


def finite(number: complex) -> complex:
    if not cmath.isfinite(number):
        raise OverflowError
    return number


def _check_qubits(n: int, most_qubits: int) -> None:
    if n > most_qubits:
        raise FormulaError(f"a ket has {n} qubits, but stabcat handles at most {most_qubits}")
