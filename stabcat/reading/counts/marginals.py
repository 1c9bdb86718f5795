"""The counts of some qubits alone, and whether their bits were taken from the right end."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from math import log, sqrt

from ...proofs.counts import Counts

_LEVEL = 14  # a chi-squared passes the threshold with a probability under exp(-14)
_INFLATION = 1.5  # a rare outcome adds more than 1 to the mean deviance, but less than this


def marginal(counts: Counts, letters: Sequence[int], bits: Sequence[int]) -> Counts:
    """The letters and bits at these places, with the bases that have become one added up."""
    kept: dict[str, Counter[str]] = defaultdict(Counter)
    for basis, outcomes in counts.items():
        seen = kept["".join([basis[place] for place in letters])]
        for outcome, count in outcomes.items():
            seen["".join([outcome[place] for place in bits])] += count
    return {basis: dict(sorted(kept[basis].items())) for basis in sorted(kept)}


def follow_mirrored_letters(counts: Counts, letters: list[int], bits: list[int]) -> bool:
    """Whether these bits depend on the letters at the other end of each basis.

    A qubit's outcomes cannot depend on how other qubits are measured, so such bits belong to those
    other letters. Their marginal hides this, since some state usually explains it all the same.

    >>> counts = {"XX": {"00": 50, "10": 50}, "XZ": {"00": 100}}
    >>> follow_mirrored_letters(counts, [0], [0]), follow_mirrored_letters(counts, [0], [1])
    (True, False)
    """
    width, n = len(next(iter(counts))), len(letters)
    places = [j for j in range(n) if width - 1 - letters[j] not in letters]
    if not places:
        return False
    joint = marginal(counts, letters + [~letters[j] for j in places], bits)
    # With few shots in each basis, only one qubit at a time has enough to show it.
    singles = (marginal(joint, [j, n + k], [j]) for k, j in enumerate(places))
    return _depend_on_later_letters(joint) or any(map(_depend_on_later_letters, singles))


def _depend_on_later_letters(counts: Counts) -> bool:
    """A G-test between bases that differ only in letters that have no bit."""
    n = len(next(iter(next(iter(counts.values())))))
    pooled = marginal(counts, range(n), range(n))
    totals = {basis: sum(seen.values()) for basis, seen in pooled.items()}
    deviance, freedom = 0.0, -sum(len(seen) - 1 for seen in pooled.values())
    for basis, seen in counts.items():
        together, share = pooled[basis[:n]], sum(seen.values()) / totals[basis[:n]]
        deviance += 2 * sum(c * log(c / (share * together[bits])) for bits, c in seen.items())
        freedom += len(together) - 1
    mean = _INFLATION * freedom
    return deviance > mean + 2 * sqrt(mean * _LEVEL) + 2 * _LEVEL
