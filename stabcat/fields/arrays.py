"""Arrays of exact numbers, and integer linear maps on them at the pace of BLAS."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from math import lcm
from typing import Any

import numpy as np

from ..errors import InputError
from .cyclotomic import IMAGINARY_UNIT, Cyclotomic, modulus
from .limits import MAX_ARRAY_DIGITS, MAX_BITS

# Sums of 2^24 such digits, and so all that the maps form, are exact in float64.
_DIGIT_BITS = 24


class ExactArray:
    """Entry j is `values[codes[j]]`. Work on the few distinct values is done once."""

    def __init__(self, values: Sequence[Cyclotomic], codes: np.ndarray) -> None:
        places: dict[Cyclotomic, int] = {}
        merged = np.array([places.setdefault(value, len(places)) for value in values], np.int64)
        self.values, self.codes = list(places), merged[codes]

    @classmethod
    def of(cls, entries: Iterable[Any]) -> ExactArray:
        """From numbers, or rows of them.

        >>> ExactArray.of([Cyclotomic(2), Cyclotomic(0), Cyclotomic(2)]).codes.tolist()
        [0, 1, 0]
        """
        table = np.array(list(entries), object)
        return cls(list(table.ravel()), np.arange(table.size).reshape(table.shape))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, index: Any) -> ExactArray:
        used, codes = np.unique(self.codes[index], return_inverse=True)
        return ExactArray([self.values[code] for code in used], codes)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ExactArray):
            return NotImplemented
        places = {value: place for place, value in enumerate(self.values)}
        codes = np.array([places.get(value, -1) for value in other.values], np.int64)
        return np.array_equal(self.codes, codes[other.codes])

    def tolist(self) -> Any:
        return np.array(self.values, object)[self.codes].tolist()

    def map(self, function: Callable[[Cyclotomic], Cyclotomic]) -> ExactArray:
        return ExactArray([function(value) for value in self.values], self.codes)

    def combine(
        self, function: Callable[[Cyclotomic, Cyclotomic], Cyclotomic], other: ExactArray
    ) -> ExactArray:
        """Entry by entry, with NumPy's broadcasting."""
        width = max(len(other.values), 1)
        pairs, codes = np.unique(self.codes * width + other.codes, return_inverse=True)
        values = [function(self.values[at // width], other.values[at % width]) for at in pairs]
        return ExactArray(values, codes)

    def sum(self) -> Cyclotomic:
        counts = np.bincount(self.codes.ravel(), minlength=len(self.values)).tolist()
        return sum(map(Cyclotomic.__mul__, self.values, counts), Cyclotomic(0))

    def inner(self, other: ExactArray) -> Cyclotomic:
        """As `numpy.vdot`."""
        return self.map(Cyclotomic.conjugate).combine(Cyclotomic.__mul__, other).sum()

    def where(self, test: Callable[[Cyclotomic], Any]) -> np.ndarray:
        return np.array([bool(test(value)) for value in self.values], bool)[self.codes]

    @cached_property
    def floats(self) -> np.ndarray:
        """Each entry to the last bit or so, with a real dtype if all are exactly real."""
        values = np.array([complex(value) for value in self.values], np.complex128)
        return (values.real if all(value.is_real for value in self.values) else values)[self.codes]

    @cached_property
    def order(self) -> int:
        return lcm(8, *(value.order for value in self.values))

    @cached_property
    def denominator(self) -> int:
        common = 1
        for value in self.values:
            if (common := lcm(common, value.denominator)).bit_length() > MAX_BITS:
                raise InputError("The exact numbers have too long a common denominator.")
        return common

    def numerators(self, order: int) -> np.ndarray:
        """[value, k] -> the Python integer by zeta^k, over the common denominator."""
        table = np.zeros((len(self.values), modulus(order).degree()), object)
        for row, value in zip(table, self.values, strict=True):
            integers = (value.polynomial(order) * self.denominator).numer().coeffs()
            row[: len(integers)] = list(map(int, integers))
        return table

    @cached_property
    def _digits(self) -> tuple[list[tuple[int, int]], np.ndarray]:
        """Tables [value] of signed digits, each with its power of zeta and its shift."""
        bits = max((value.bits for value in self.values), default=0) + self.denominator.bit_length()
        if len(self.values) * modulus(self.order).degree() * bits > _DIGIT_BITS * MAX_ARRAY_DIGITS:
            raise InputError("The exact numbers are too long to work with.")
        places, tables = [(0, 0)], [np.zeros(len(self.values))]
        for power, column in enumerate(self.numerators(self.order).T):
            signs, sizes, shift = np.sign(column), np.abs(column), 0
            while sizes.any():
                places.append((power, shift))
                tables.append((signs * (sizes & (1 << _DIGIT_BITS) - 1)).astype(np.float64))
                sizes, shift = sizes >> _DIGIT_BITS, shift + _DIGIT_BITS
        return places[len(places) > 1 :], np.array(tables[len(places) > 1 :])

    def transform(self, linear: Callable[[np.ndarray], np.ndarray]) -> ExactArray:
        """The exact image under a linear map on float arrays.

        The map may only add, at most 2^24 times over, and multiply by powers of i.
        """
        places, tables = self._digits
        images = np.stack([linear(table[self.codes]) for table in tables], axis=-1)
        flat = np.ascontiguousarray(images.reshape(-1, len(places)), np.complex128) + 0.0
        names = flat.view(np.dtype((np.void, 16 * len(places)))).ravel()
        _, first, codes = np.unique(names, return_index=True, return_inverse=True)
        digits = flat[first].view(np.float64).astype(np.int64).reshape(len(first), len(places), 2)
        totals = np.zeros((len(first), 2, modulus(self.order).degree()), object)
        for at, (power, shift) in enumerate(places):
            totals[:, :, power] += digits[:, at].astype(object) << shift
        values = [self._number(real) + IMAGINARY_UNIT * self._number(imag) for real, imag in totals]
        return ExactArray(values, codes.reshape(images.shape[:-1]))

    def _number(self, numerators: np.ndarray) -> Cyclotomic:
        return Cyclotomic.from_powers(self.order, numerators, self.denominator)


def exact_integers(integers: np.ndarray) -> ExactArray:
    distinct, codes = np.unique(integers, return_inverse=True)
    return ExactArray([Cyclotomic(int(value)) for value in distinct], codes)
