"""`--keep` and `--noise` in exact arithmetic."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from ...fields.cyclotomic import ZERO, Cyclotomic, FieldTooLarge
from ..keep import Keep
from ..noise import ON_EACH_QUBIT, Noise
from .state import ExactState, NeverExact, NotExact

_MOST_PRODUCTS = 2_000_000
_DIGITS_MEANT, _LARGEST_DENOMINATOR = 12, 10**6


def exactly_after(state: ExactState, step: Keep | Noise) -> ExactState:
    if isinstance(step, Keep):
        if max(step.qubits) > state.n:
            raise NeverExact("it has another number of qubits")
        return _reduced(state, [qubit - 1 for qubit in step.qubits])
    return _with_noise(state.as_matrix(), step) if step.strength or step.is_rounded else state


def _reduced(state: ExactState, axes: list[int]) -> ExactState:
    others = [axis for axis in range(state.n) if axis not in axes]
    state, k = state.reordered(others + axes), len(axes)
    if not others:
        return state
    mask, total = (1 << k) - 1, defaultdict[int, Cyclotomic](Cyclotomic)
    if state.is_mixed:
        for index, entry in state.entries.items():
            row, column = divmod(index, 1 << state.n)
            if row >> k == column >> k:
                total[(row & mask) << k | column & mask] += entry
    else:
        branches = defaultdict[int, dict[int, Cyclotomic]](dict)
        for index, entry in state.entries.items():
            branches[index >> k][index & mask] = entry
        if sum(len(branch) ** 2 for branch in branches.values()) > _MOST_PRODUCTS:
            raise NotExact("it is too wide to reduce in exact arithmetic")
        for branch in branches.values():
            for index, entry in ExactState(k, branch).as_matrix().entries.items():
                total[index] += entry
    return replace(state, n=k, is_mixed=True, entries={k: z for k, z in total.items() if z})


def _with_noise(state: ExactState, noise: Noise) -> ExactState:
    p, is_recognised = _strength(noise)
    if not p:
        raise NeverExact("its noise is too weak to show in floats")
    state = replace(state, recognised=state.recognised or is_recognised)
    if noise.kind not in ON_EACH_QUBIT:
        diagonal = range(0, 1 << state.bits, (1 << state.n) + 1)
        share = sum((state.entries.get(index, ZERO) for index in diagonal), ZERO) / len(diagonal)
        entries = {index: entry * (1 - p) for index, entry in state.entries.items()}
        entries |= {index: entries.get(index, ZERO) + share * p for index in diagonal}
        return replace(state, entries={k: z for k, z in entries.items() if z})
    try:
        channel = ON_EACH_QUBIT[noise.kind](p, Cyclotomic.sqrt)
    except FieldTooLarge:
        raise NeverExact(f"its noise brings in sqrt({1 - p}), whose field is too large") from None
    matrix = [[Cyclotomic(entry) for entry in row] for row in channel]
    for qubit in range(state.n):
        state = state.after(matrix, [qubit, state.n + qubit])
    return state


def _strength(noise: Noise) -> tuple[Fraction, bool]:
    """A short decimal means what it says. A long one may be a fraction, such as a scan's 1/3."""
    if float(f"{noise.strength:.{_DIGITS_MEANT}g}") == noise.strength:
        return Fraction(repr(noise.strength)), noise.is_rounded
    fraction = Fraction(noise.strength).limit_denominator(_LARGEST_DENOMINATOR)
    if abs(fraction - noise.strength) > 1e-15 * noise.strength:
        raise NeverExact(f"the strength of its noise has more than {_DIGITS_MEANT} digits")
    return fraction, True
