"""What shows that numbers are not the amplitudes that they could be taken for."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...runtime.reporting import note
from ..columns.headings import names_amplitudes, names_state, names_weights
from ..entries import Entries
from ..limits import quoted
from ..matrices import density_matrix
from ..normalising import (
    is_normalised,
    is_normalised_to_its_digits,
    is_state_length,
    join_parts,
    norm,
    rounding_of,
)
from ..source import Source
from .folding import hidden_density

_FEWEST_SHOTS = 30


def vector_or_density(
    entries: Entries,
    source: Source,
    told: str = "amplitude",
    has_labels: bool = False,
    are_parts: bool = False,
) -> Entries:
    """A run of numbers as amplitudes, unless it is a flattened matrix, counts or probabilities.

    `told` is the `--read-as` that would say that it is none of those.
    """
    numbers = entries.values
    if source.uses("probabilities"):
        if are_parts or numbers.imag.any() or not (numbers.real >= 0).all():
            raise source.fault("has negative or complex numbers, so it holds no probabilities")
        note(f"Took the square roots of the numbers in {source}, with every phase zero.")
        source.transcript.has_floats = True
        return Entries(np.sqrt(numbers.real / (numbers.real.sum() or 1)) + 0j)
    could_be_flat = source.claims or source.words or not names_state(source.part)
    if could_be_flat and (matrix := hidden_density(entries, source, told)):
        density_matrix(matrix.values, source)
        return matrix
    is_real = np.isfinite(numbers).all() and not numbers.imag.any()
    is_told = source.columns or source.says("flat") or source.uses("as-written")
    if is_told or are_parts or not is_real or np.count_nonzero(numbers) < 2:
        return entries
    if names_weights(source.part):
        why = f"its numbers are called {quoted(source.part)}"
    elif names_amplitudes(source.part):
        return entries
    elif not (why := _sign_of_weights(numbers.real, has_labels)):
        if numbers.real.min() >= 0 and numbers.real.max() > 4 and not (numbers.real % 1).any():
            note(f"Read the whole numbers in {source} as amplitudes, and not as counts of shots.")
        return entries
    elif not has_labels and np.ptp(numbers.real[numbers != 0]) == 0 and numbers.real.max() < 1:
        note(f"Read {source} as amplitudes; if they are probabilities, their phases are lost.")
        return entries  # both readings give this state
    error = source.ambiguous(
        {"probabilities": source.meaning("probabilities"), told: "amplitudes"}, f", as {why}"
    )
    in_bases = "; `stabcat robustness` and `stabcat entropy` take counts in several Pauli bases."
    raise InputError(str(error)[:-1] + in_bases) if re.search("count|shot", why) else error


def _sign_of_weights(numbers: np.ndarray, has_labels: bool) -> str:
    # Mitigating errors leaves some probabilities slightly negative.
    if not -0.02 <= numbers.min() <= numbers.max() < 1e15 or is_normalised_to_its_digits(numbers):
        return ""
    total = float(numbers.sum())
    if np.array_equal(numbers, numbers.round()):
        shots = int(total)
        is_round = shots >= 100 and (shots.bit_count() == 1 or shots % 100 == 0)
        are_counts = numbers.max() > 4 and (
            is_round or (has_labels and (shots >= _FEWEST_SHOTS or shots % 10 == 0))
        )
        return f"its whole numbers could count {shots} shots" if are_counts else ""
    slack = min(0.02, rounding_of(numbers) * np.count_nonzero(numbers))
    return next((f"its numbers sum to {n}" for n in (1, 100) if abs(total - n) <= slack), "")


def check_parts(left: np.ndarray, right: np.ndarray, source: Source, around: str = "{}") -> None:
    """Refuse two real columns without a heading, if they show that they are not re and im.

    `around` puts the words for these two among those for a table's other columns.
    """
    joined = join_parts(left, right)
    # Small phases leave the norm near 1, but not as near as that of the magnitudes alone.
    fits = is_normalised_to_its_digits if _is_state(left) else is_normalised
    if fits(joined) or not (left.any() and right.any()):
        return
    others, why = [], "one column has norm 1 by itself"
    if all(_is_state(column) or _is_nearly_state(column) for column in (left, right)):
        others, why = ["amplitude,skip", "skip,amplitude"], "each column has norm 1"
        why += " (for a gate, use --gate)" * (len(left) == 2)
    elif _is_state(left):
        others = [f"abs,{unit}" for unit in _angle_units(right, left)] + ["amplitude,skip"]
    elif _is_state(right):
        others = [f"{unit},abs" for unit in _angle_units(left, right)] + ["skip,amplitude"]
    elif _sign_of_weights(left, False).endswith("sum to 1") and len(left) > 2:
        others, why = ["amplitude,skip,probabilities"], "the first column sums to 1"
    elif len(left) >= 16 and np.isin([left, right], (0, 1)).all() and (left * right).any():
        raise source.fault(
            "has rows of bits, as the outcomes of shots are; if they are real and imaginary "
            f"parts, use --read-as {around.format('re,im')}"
        )
    if others:
        readings = {around.format(words): source.meaning(words) for words in [*others, "re,im"]}
        raise source.ambiguous(readings, f", as {why}")


def _is_state(column: np.ndarray) -> bool:
    """A single 1 among zeros is too common to be evidence."""
    return bool(np.count_nonzero(column) > 1) and is_normalised_to_its_digits(column)


def _is_nearly_state(column: np.ndarray) -> bool:
    """As three significant digits leave it. In two columns at once, this is no chance either."""
    return bool(np.count_nonzero(column) > 1) and abs(norm(column) - 1) < 1e-3


def _angle_units(angles: np.ndarray, sizes: np.ndarray) -> list[str]:
    if sizes.min() < 0:
        return []
    return ["phase"] if np.abs(angles).max() <= 2 * math.pi + 0.02 else ["degrees", "phase"]


def check_one_state(
    vector: np.ndarray, lines: Sequence[int | None], words: str, source: Source
) -> None:
    """Refuse rows that are several states in turn, as saving twice to one file leaves them."""
    if source.words or not lines or lines[0] is None or not 1.1 < norm(vector) < 1e4:
        return
    steps = np.diff(np.array(lines))
    gaps = np.flatnonzero(steps > steps.min(initial=1))
    count = len(gaps) + 1 if len(gaps) else round(norm(vector) ** 2)
    if count < 2 or len(vector) % count or not is_state_length(len(vector) // count):
        return
    blocks = vector.reshape(count, -1)
    # Without a gap, only uneven amplitudes make the norms more than a coincidence.
    are_apart = len(gaps) or all(
        np.ptp(np.abs(block[block != 0])) > 0.01 for block in blocks if block.any()
    )
    if are_apart and all(map(is_normalised_to_its_digits, blocks)):
        raise source.fault(
            f"is ambiguous, as each run of {blocks.shape[1]} rows has norm 1: it could hold "
            f"{count} states (save each in a file of its own) or one (--read-as {words})"
        )


def check_no_outcomes(cells: list[str], source: Source) -> None:
    """Refuse bit strings alone, such as 01 and 11, which would pass for the numbers 1 and 11."""
    width = len(cells[0])
    are_bits = width > 1 and all(len(cell) == width and not cell.strip("01") for cell in cells)
    if are_bits and not source.columns and any(cell[0] == "0" for cell in cells):
        raise source.fault(
            "lists bit strings without amplitudes, as the outcomes of shots are; "
            "save the state itself, or a map from each bit string to its amplitude"
        )
