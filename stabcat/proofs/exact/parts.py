"""What the checks have in common: the shapes, and the terms' sum."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

import numpy as np

from ...errors import InputError
from ...fields.arrays import ExactArray
from ...stabiliser.decomposition import Decomposition
from .proof import ExactProof, NotProved
from .states import States, is_hermitian, weight_of

Arguments = ParamSpec("Arguments")


def as_check(test: Callable[Arguments, None]) -> Callable[Arguments, list[str]]:
    """Turn a test that raises at its first problem into one that returns a list of problems."""

    @wraps(test)
    def check(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> list[str]:
        try:
            test(*arguments, **keywords)
        except (NotProved, InputError) as problem:
            return [str(problem)]
        return []

    return check


def require(holds: object, problem: str) -> None:
    if not holds:
        raise NotProved(problem)


def unpacked(
    proof: ExactProof, decomposition: Decomposition, *dimensions: int
) -> tuple[ExactArray, States, ExactArray]:
    """The target, the terms' states and their coefficients."""
    target = _sized(proof.target, "target", decomposition.n, dimensions)
    require(weight_of(target) > 0, "The exact target has no positive norm or trace.")
    require(
        len(proof.coefficients) == len(decomposition) > 0,
        f"There are {len(proof.coefficients)} exact coefficients for {len(decomposition)} terms.",
    )
    return target, States(decomposition.rows()), ExactArray.of(proof.coefficients)


def witness_of(proof: ExactProof, n: int, dimension: int) -> ExactArray:
    require(proof.witness is not None, "The exact proof has no witness.")
    return _sized(proof.witness, "witness", n, (dimension,))


def require_no_witness(proof: ExactProof) -> None:
    require(proof.witness is None, "The exact proof has a witness, but this quantity takes none.")


def require_sum(total: ExactArray, target: ExactArray) -> None:
    require(total == target, "The exact coefficients do not sum to the exact target.")


def _sized(entries: object, name: str, n: int, dimensions: tuple[int, ...]) -> ExactArray:
    shapes = [(1 << n,) * dimension for dimension in dimensions]
    shape = np.array(entries, object).shape
    require(shape in shapes, f"The exact {name} has the shape {shape}, not {shapes[0]}.")
    array = ExactArray.of(entries)  # type: ignore[arg-type]
    require(len(shape) == 1 or is_hermitian(array), f"The exact {name} is not Hermitian.")
    return array
