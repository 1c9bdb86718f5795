"""Signed Pauli strings. Qubit 1 is the leftmost letter and the most significant bit."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import InputError

LETTERS = "IXZY"  # indexed by q + 2p
_MINUS_SIGNS = ("-", "\N{MINUS SIGN}")


@dataclass(frozen=True)
class Pauli:
    """The operator (-1)^sign W(p, q) on n qubits, where W(p, q) = (-i)^(p.q) Z^p X^q.

    >>> str(Pauli.parse("XX") * Pauli.parse("ZZ"))
    '-YY'
    """

    n: int
    q: int
    p: int
    sign: int = 0

    @classmethod
    def parse(cls, text: str) -> Pauli:
        """Read an optional sign and the letters I, X, Y and Z, with Stim's _ for I."""
        text = text.strip()
        negative = text.startswith(_MINUS_SIGNS)
        letters = text[1:].lstrip() if negative or text.startswith("+") else text
        if letters.startswith("i") and not letters.islower():
            raise InputError(f"{text!r} has an imaginary sign, so it stabilises no state.")
        letters = letters.upper().replace("_", "I")
        if not letters or set(letters) - set(LETTERS):
            raise InputError(f"{text!r} is not a Pauli string such as +XZ or -YI.")
        q = p = 0
        for letter in letters:
            code = LETTERS.index(letter)
            q, p = q << 1 | code & 1, p << 1 | code >> 1
        return cls(len(letters), q, p, int(negative))

    def __str__(self) -> str:
        codes = ((self.q >> bit & 1) + 2 * (self.p >> bit & 1) for bit in reversed(range(self.n)))
        return "+-"[self.sign] + "".join(LETTERS[code] for code in codes)

    def commutes_with(self, other: Pauli) -> bool:
        return ((self.p & other.q) ^ (self.q & other.p)).bit_count() % 2 == 0

    def __mul__(self, other: Pauli) -> Pauli:
        """The product with a Pauli that commutes with this one."""
        q, p = self.q ^ other.q, self.p ^ other.p
        quarter_turns = (
            (p & q).bit_count()
            - (self.p & self.q).bit_count()
            - (other.p & other.q).bit_count()
            + 2 * (self.q & other.p).bit_count()
        )
        return Pauli(self.n, q, p, self.sign ^ other.sign ^ (quarter_turns >> 1 & 1))
