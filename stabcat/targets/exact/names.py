"""The exact state of a name."""

from __future__ import annotations

from functools import reduce

from ...fields.cyclotomic import IMAGINARY_UNIT, Cyclotomic, FieldTooLarge
from ...reading.limits import quoted
from ...stabiliser.counting import MAX_VECTOR_QUBITS
from ..angles import angle_in
from ..named import Factor, family_of, named_factors
from .state import ExactState, NeverExact

_RANDOM = ("haar", "haar-real", "ginibre")
# Each nonzero amplitude of these is a power of i times the first.
_OF_UNITS = ("controlled", "dicke", "w", "ghz", "cat", "id", "pauli")


def exactly_named(name: str) -> ExactState:
    """
    >>> exactly_named("t^2").dense()[3] == IMAGINARY_UNIT
    True
    """
    factors = [_exact_factor(factor) for factor in named_factors(name, MAX_VECTOR_QUBITS)]
    try:
        return reduce(ExactState.times, factors)
    except FieldTooLarge:
        raise NeverExact("its angles together need too large a cyclotomic field") from None


def _exact_factor(factor: Factor) -> ExactState:
    family = family_of(factor.name)
    if family in _OF_UNITS:
        return ExactState.of_units(factor.state)
    if family == "t":
        ratio = Cyclotomic.root_of_unity(1, 8)
    elif family == "f":
        ratio = (Cyclotomic.sqrt(3) - 1) * (1 + IMAGINARY_UNIT) / 2
    elif family == "phase":
        ratio = _phase(factor.name)
    else:
        kind = "drawn at random, as floats" if family in _RANDOM else "known only as floats"
        raise NeverExact(f"the entries of {quoted(factor.name)} are {kind}")
    return ExactState.of([1, ratio], (2,))


def _phase(name: str) -> Cyclotomic:
    angle, of_pi = angle_in(name.partition(":")[2].strip()) or (1, False)
    if angle and not of_pi:
        raise NeverExact(f"the angle in {quoted(name)} is no rational multiple of pi, as pi/8 is")
    try:
        return Cyclotomic.root_of_unity(angle.numerator, 2 * angle.denominator)
    except FieldTooLarge:
        raise NeverExact(f"the angle in {quoted(name)} needs too large a field") from None
