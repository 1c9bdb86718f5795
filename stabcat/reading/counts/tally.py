"""Adding up counts, whatever shape they came in, and refusing what is not a count."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from ...errors import InputError
from ...proofs.counts import MOST_SHOTS, Counts
from ...runtime.reporting import note
from ..limits import quoted

_AROUND_LETTERS = str.maketrans("", "", " ,_()[]'\"")
_AS_BITS = str.maketrans("+-", "01", " ,_()[]'\"|>")
_SAYS_REVERSED = re.compile(r"(?i)revers|little.?endian|\blsb\b|right.to.left|qiskit.{0,12}order")


@dataclass
class Tally:
    """`name` starts each message. `is_told` says that `--read-as` called the input counts.

    `shots` has the totals that the input declares: under a basis, or under "" for all bases.
    """

    name: str
    is_told: bool = False
    counts: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    shots: dict[str, float] = field(default_factory=dict)
    qubits: Any = None

    def fault(self, predicate: str) -> InputError:
        return InputError(f"{self.name} {predicate}.")

    def basis(self, given: Any) -> str:
        letters = "".join(map(str, given)) if isinstance(given, tuple | list) else str(given)
        letters = letters.translate(_AROUND_LETTERS).upper()
        if not letters:
            raise self.fault("has counts with no basis; write the basis beside each outcome")
        if unknown := letters.strip("XYZ")[:1]:
            way_out = "; leave out a qubit that was not measured" * (unknown == "I")
            raise self.fault(
                f"has the basis {quoted(given)} with the unknown letter {unknown!r}, "
                f"but each letter must be X, Y or Z{way_out}"
            )
        first = next(iter(self.counts), letters)
        if len(first) != len(letters):
            raise self.fault(
                f"has bases of different lengths, {quoted(first)} and {quoted(letters)}, "
                "but each needs one letter for every qubit"
            )
        return letters

    def number(self, cell: Any) -> Any:
        """The number that some text spells. Anything else is left as it is."""
        if not isinstance(cell, str):
            return cell
        if re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", cell):
            raise self.fault(
                f"has the count {quoted(cell)}, which is fractional or has a separator for "
                "thousands; write whole numbers with digits alone"
            )
        with suppress(ValueError):
            return int(cell)
        with suppress(ValueError):
            return float(re.sub(r"(?<=[0-9])[ '](?=[0-9]{3}\b)", "", cell).replace(",", "."))
        return cell

    def add(self, basis: str, outcome: Any, count: Any) -> None:
        """`basis` has been through `self.basis`."""
        bits, count = self._bits(basis, outcome), self.number(count)
        if isinstance(count, bool) or not isinstance(count, Real) or count != count:  # NaN
            raise self._bad_count(basis, bits, count, "a count must be a number")
        if count < 0:
            raise self._bad_count(basis, bits, count, "a count cannot be negative; give raw counts")
        if count > MOST_SHOTS:  # type: ignore[operator]
            raise self._bad_count(basis, bits, count, f"the limit is {MOST_SHOTS:.0e} shots")
        self.counts[basis][bits] += int(count) if count % 1 == 0 else float(count)  # type: ignore[assignment, call-overload]

    def declare_shots(self, basis: str, shots: Any) -> None:
        shots = self.number(shots)
        is_number = isinstance(shots, Real) and 0 <= shots <= MOST_SHOTS and shots % 1 == 0  # type: ignore[operator]
        if not is_number or self.shots.setdefault(basis, shots) != shots:
            raise self.fault(
                f"gives {quoted(shots)} as a number of shots, but needs one whole number"
            )

    def pass_over(self, words: str) -> None:
        """A title or a remark is harmless, unless it speaks of the order of the bits."""
        if not self.is_told and (said := _SAYS_REVERSED.search(words)):
            raise self.fault(
                f"says {quoted(said[0])}; use --read-as reversed-outcomes if its bit strings run "
                "against the letters of their bases, or --read-as counts if they run with them"
            )

    def not_understood(self, kind: str, name: Any) -> InputError:
        return self.fault(
            f"has the {kind} {quoted(name)} beside its counts, which could change what they mean; "
            "remove it, or call it notes if it is harmless"
        )

    def one_basis(self) -> InputError:
        return self.fault(
            "has counts in one basis alone, which a mixture of stabiliser states always explains; "
            "measure other bases too"
        )

    def finished(self) -> Counts:
        counts = {basis: self._whole(basis, seen) for basis, seen in self.counts.items()}
        totals = {basis: sum(seen.values()) for basis, seen in counts.items()}
        if not any(totals.values()):
            raise self.fault("holds no shots")
        if sum(totals.values()) > MOST_SHOTS:
            raise self.fault(f"is past the limit of {MOST_SHOTS:.0e} shots")
        for basis, total in totals.items():
            declared = self.shots.get(basis, self.shots.get("", total))
            if declared != total and (basis in self.shots or declared != sum(totals.values())):
                raise self.fault(
                    f"declares {declared:.0f} shots, but the counts in the basis {basis} add up "
                    f"to {total}; correct or remove the declaration"
                )
        if self.qubits is not None and self.qubits != (n := len(next(iter(counts)))):
            raise self.fault(f"declares {quoted(self.qubits)} qubits, but its bases have {n}")
        if empty := [basis for basis, total in totals.items() if not total]:
            note(f"{self.name} has no shots in {len(empty)} of its bases, such as {empty[0]}.")
        return {basis: seen for basis, seen in counts.items() if seen}

    def _bits(self, basis: str, outcome: Any) -> str:
        text = "".join(map(str, outcome)) if isinstance(outcome, tuple | list) else str(outcome)
        bits = text.translate(_AS_BITS).removeprefix("0b")
        if re.fullmatch("0x[0-9a-fA-F]+", text):  # as in Qiskit's raw results
            bits = f"{int(text, 16):0{len(basis)}b}"
        if not bits or bits.strip("01") or re.search("[+-].*[01]", text):
            raise self.fault(
                f"has the outcome {quoted(outcome)} in the basis {quoted(basis)}, but an outcome "
                "is a string of bits, with 0 for the eigenvalue +1 and 1 for -1"
            )
        if len(bits) != len(basis):
            lost = "; if leading zeros were lost, save the outcomes as text" * (
                len(bits) < len(basis)
            )
            raise self.fault(
                f"has the outcome {quoted(outcome)} of length {len(bits)} in the basis "
                f"{quoted(basis)} of length {len(basis)}, but each letter needs one bit{lost}"
            )
        return bits

    def _whole(self, basis: str, seen: Counter[str]) -> dict[str, int]:
        """Frequencies are as good as counts if the shots are declared and give whole numbers."""
        are_frequencies = abs(sum(seen.values()) - 1) < 0.01
        shots = self.shots.get(basis, self.shots.get("")) if are_frequencies else None
        counts = {}
        for bits, given in seen.items():
            count = given * (shots or 1)
            if abs(count - round(count)) > (0.01 if shots else 1e-6):
                if are_frequencies and not shots:
                    raise self.fault(
                        "holds probabilities without the number of shots, on which the confidence "
                        "depends; give the count of each outcome"
                    )
                why = f"that is no whole number of {shots} shots" if shots else "it is not whole"
                raise self._bad_count(basis, bits, given, f"{why}; give raw, unmitigated counts")
            if round(count):
                counts[bits] = round(count)
        return counts

    def _bad_count(self, basis: str, bits: str, count: Any, why: str) -> InputError:
        return self.fault(
            f"has the count {quoted(count)} for the outcome {quoted(bits)} in the basis "
            f"{quoted(basis)}, but {why}"
        )
