"""What is being read, how the user said to read it, and what to do when that is unclear."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..runtime.reporting import note
from ..stabiliser.counting import MAX_QUBITS
from . import limits
from .limits import quoted
from .normalising import check_length, is_normalised
from .transcript import Transcript

LABEL_WORDS = ("index", "bits", "row", "column")
COLUMN_WORDS = (*LABEL_WORDS, "amplitude", "re", "im", "abs", "phase", "degrees", "skip")
_LAYOUT_WORDS = ("density", "flat", "interleaved", "probabilities", "decimal-comma", "as-written")
COUNTS_WORDS = ("counts", "reversed-outcomes")
_MEANINGS = {
    "density": "a density matrix",
    "flat": "amplitudes row by row",
    "decimal-comma": "numbers with decimal commas",
    "interleaved": "real and imaginary parts in turn",
    "probabilities": "counts or probabilities, which lack the phases but whose square roots can "
    "stand for a state",
    "amplitude": "real amplitudes",
    "re,im": "real and imaginary parts",
    "abs,phase": "magnitudes and phases",
    "abs,degrees": "magnitudes and phases in degrees",
    "amplitude,skip": "a state in the first column",
    "amplitude,skip,probabilities": "probabilities in the first column",
    "skip,amplitude": "a state in the second column",
}


class Claim(NamedTuple):
    """Something that a file says about its state, which `text` quotes. See `claims.py`."""

    kind: str
    value: Any
    text: str


@dataclass(frozen=True)
class Source:
    """`name` starts each message about the input, and `words` are those of `--read-as`.

    `is_typed` marks a one-line argument, for which line numbers would be noise. `folder` is the one
    that holds the file, and None for anything that is no file. `most_qubits` is the size of the
    largest vector that the caller takes, from which the other limits follow. `part` is the name of
    the variable, key, sheet or column that is being read. `keeps_idle_qubits` is for a caller that
    counts on each qubit's number, so that a circuit must lose none. `takes_frame` is for one that
    takes a wide circuit as a few qubits and a Clifford. `repairs` is `--repair`.
    `wants_operators` is for a caller that takes square matrices as they are, and not as states.

    `each` is "row" or "column" for an input of many states, and `endian` is the user's, if any.
    `claims` are what the input has said so far. The copies of a source share one `transcript`, and
    one set of the words that were `used`.
    """

    name: str
    words: tuple[str, ...] = ()
    is_typed: bool = False
    folder: Path | None = None
    most_qubits: int = MAX_QUBITS
    part: str = ""
    keeps_idle_qubits: bool = False
    takes_frame: bool = False
    repairs: bool = False
    wants_operators: bool = False
    each: str = ""
    endian: str | None = None
    claims: tuple[Claim, ...] = ()
    used: set[str] = field(default_factory=set, compare=False)
    transcript: Transcript = field(default_factory=Transcript, compare=False)

    def __str__(self) -> str:
        return self.name

    def told(self, read_as: str | None) -> Source:
        words = tuple(filter(None, map(str.strip, read_as.split(",")))) if read_as else ()
        return replace(self, words=self.words + words) if words else self

    def hearing(self, claims: Iterable[Claim]) -> Source:
        return replace(self, claims=self.claims + new) if (new := tuple(claims)) else self

    def claimed(self, *kinds: str) -> list[Claim]:
        """None, if the user has said to take the numbers as written."""
        return [] if self.uses("as-written") else [c for c in self.claims if c.kind in kinds]

    @property
    def most_amplitudes(self) -> int:
        return 1 << self.most_qubits

    @property
    def most_rows(self) -> int:
        """The length of the longest vector or the side of the largest matrix."""
        return 1 << max(self.most_qubits, limits.MAX_MATRIX_QUBITS)

    def check_length(self, length: int) -> None:
        check_length(length, self.name, self.most_qubits)

    def check_shape(self, shape: tuple[int, ...]) -> None:
        limits.check_shape(shape, self.name, self.most_qubits)

    def check_bytes(self, size: int, is_unpacked: bool = False) -> None:
        limits.check_bytes(size, "Unpacked, " * is_unpacked + self.name, self.most_qubits)

    def too_many_numbers(self, count: int | str) -> InputError:
        return limits.too_many_numbers(self.name, count, self.most_qubits)

    def check_written(self, count: int, for_each: int, unit: str) -> None:
        """Refuse text with too many lines or numbers, of which an amplitude may need `for_each`."""
        widest = min(self.most_rows, 1 << limits.MAX_TEXT_QUBITS)
        most = for_each * widest + limits.MAX_TITLE_ROWS
        if count > most and self.most_qubits > limits.MAX_TEXT_QUBITS:
            raise self.fault(f"has more than {most:,} {unit}; save so wide a state as .npy")
        if count > most:
            raise self.too_many_numbers(
                f"more than {for_each * widest}" + " lines of" * (unit == "lines")
            )

    def says(self, word: str) -> bool:
        return word in map(str.lower, self.words)

    def uses(self, word: str) -> bool:
        """Whether the user says so. The caller then acts on it."""
        self.used.add(word)
        return self.says(word)

    def check_words_used(self) -> None:
        self.check_names_used()
        for word in self.words:
            if word.lower() not in self.used:
                raise self.fault(f"has no use for --read-as {word}; leave that out")

    def counts_fault(self, predicate: str) -> InputError:
        return self.fault(
            f"{predicate}, but counts of shots are no state; `stabcat robustness` and "
            "`stabcat entropy` take them, as a map from each basis to its outcomes"
        )

    @property
    def is_one_run(self) -> bool:
        """Whether the user says to take the numbers one after another, whatever their rows."""
        return self.says("flat") or self.says("interleaved")

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(word.lower() for word in self.words if word.lower() in COLUMN_WORDS)

    @property
    def names(self) -> tuple[str, ...]:
        """The words that can only be the name of a variable, key, sheet or column."""
        return tuple(w for w in self.words if w.lower() not in COLUMN_WORDS + _LAYOUT_WORDS)

    def check_counts_words(self) -> None:
        for word in filter(self.says, COUNTS_WORDS) if self.words else ():
            raise self.counts_fault(f"is to be read with --read-as {word}")

    def check_names_used(self, available: Iterable[str] = ()) -> None:
        self.check_counts_words()
        if names := [name for name in self.names if name.lower() not in self.used]:
            choices = ", ".join(map(quoted, available)) or ", ".join(COLUMN_WORDS + _LAYOUT_WORDS)
            raise InputError(
                f"{self} has nothing called {quoted(names[0])}; --read-as takes {choices}."
            )

    def chosen(self, available: Iterable[str]) -> tuple[str | None, Source]:
        """The part that the user named, if any, and the source without that word."""
        parts = list(available)
        # A name may have commas in it, and is then several words.
        spans = [(a, b) for b in range(len(self.words), 0, -1) for a in range(b)]
        for start, end in sorted(spans, key=lambda span: (span[0] - span[1], span[0])):
            word = ",".join(self.words[start:end])
            matches = [p for p in parts if re.sub(r"\s*,\s*", ",", p).lower() == word.lower()]
            if matches:
                rest = self.words[:start] + self.words[end:]
                rest = self.words if word.lower() == "probabilities" else rest
                return word if word in matches else matches[0], replace(self, words=rest)
        return None, self

    def fault(self, predicate: str) -> InputError:
        return InputError(f"{self} {predicate}.")

    @staticmethod
    def meaning(words: str) -> str:
        return _MEANINGS.get(words, f"the columns {words.replace(',', ', ')}")

    def ambiguous(self, readings: Mapping[str, str] | Iterable[str], why: str = "") -> InputError:
        """`readings` are values of `--read-as`, with their meanings if those need saying."""
        meanings = (
            readings if isinstance(readings, Mapping) else {r: self.meaning(r) for r in readings}
        )
        choices = " or ".join(
            f"{meaning} (--read-as {shlex.quote(words)})" for words, meaning in meanings.items()
        )
        return InputError(f"{self} is ambiguous{why}: it could hold {choices}.")

    def settle(self, readings: Mapping[str, np.ndarray]) -> str:
        """The words of the only reading that is normalised, with a note; otherwise ask."""
        normalised = [words for words, vector in readings.items() if is_normalised(vector)]
        if len(normalised) != 1:
            raise self.ambiguous(list(readings))
        self.note_reading(normalised[0], *(words for words in readings if words != normalised[0]))
        return normalised[0]

    def note_reading(self, taken: str, *others: str) -> None:
        instead = "".join(f"; for {self.meaning(words)}, use --read-as {words}" for words in others)
        note(f"Read {self} as {self.meaning(taken)}{instead}.")

    def note_titles(self, titles: Sequence[tuple[int | None, str]]) -> None:
        """Say which lines, given with their numbers, were passed over."""
        if titles:
            first, last = titles[0][0], titles[-1][0]
            lines = f"line {first}" if first == last else f"lines {first} to {last}"
            shown = ", ".join(quoted(text) for _, text in titles[:3])
            note(f"Skipped {lines if first else 'the start'} of {self} as a title: {shown}.")

    def at(self, line: int | None) -> str:
        return f"{self}, line {line}" if line and not self.is_typed else self.name
