"""The table of quantities, with what each takes. It loads none of them, so start-up stays short."""

from __future__ import annotations

from typing import NamedTuple

from ..proofs.gap import DEFAULT_GAP, MIXED_GAP
from ..stabiliser.counting import MAX_QUBITS, MAX_VECTOR_QUBITS


class Measure(NamedTuple):
    """The command that computes a quantity, the most qubits that it takes, and its default gap.

    `wide` is for a pure state whose core has at most `pure` qubits. 0 means none at all.
    `product` is for a product of two states that it takes, and `symmetric` for a pure state that
    every permutation of its qubits keeps.
    `certifies` is false where a result has done its job although its bounds do not meet.
    A measure of gates or counts has its limits in words, as `takes`. Its numbers are then those of
    the state that stands for the input.
    """

    command: str
    pure: int = MAX_QUBITS
    mixed: int = 0
    wide: int = MAX_VECTOR_QUBITS
    gap: float = 0.0
    certifies: bool = True
    takes: str | None = None
    product: int = 0
    symmetric: int = 0

    @property
    def most_pure(self) -> int:
        return max(self.pure, self.product, self.symmetric)


# By the saved name, which is also that of the quantity's file.
MEASURES = {
    "extent": Measure("solve", gap=DEFAULT_GAP),
    "fidelity": Measure("fidelity", mixed=8, gap=DEFAULT_GAP),
    "robustness": Measure("robustness", pure=8, mixed=8, gap=MIXED_GAP, symmetric=9),
    "generalised_robustness": Measure("robustness --generalised", pure=8, mixed=6, gap=MIXED_GAP),
    "entropy": Measure("entropy", pure=20, mixed=12, gap=DEFAULT_GAP),
    "nullity": Measure("nullity", pure=MAX_VECTOR_QUBITS),
    "rank": Measure("rank", certifies=False, product=14),
    "approximate_rank": Measure("sparsify", wide=0, certifies=False),
    "measured_robustness": Measure("robustness COUNTS", 0, 6, 0, certifies=False, takes="6"),
    "measured_entropy": Measure("entropy COUNTS", 0, 6, 0, certifies=False, takes="6"),
    "gate_extent": Measure(
        "solve --gate", wide=0, gap=DEFAULT_GAP, takes="4; 8 if diagonal, or 10 if also symmetric"
    ),
    "channel_robustness": Measure(
        "robustness --gate", 6, 6, 0, MIXED_GAP, takes="3, or 6 if diagonal"
    ),
}


def measures() -> dict[str, Measure]:
    """Each quantity that stabcat computes, by its saved name, with its command and its limits.

    >>> measures()["extent"][:5]
    ('solve', 10, 0, 24, 1e-07)
    """
    return dict(MEASURES)
