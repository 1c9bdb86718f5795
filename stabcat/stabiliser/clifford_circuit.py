"""A Clifford circuit in a few of Stim's gates, and what it does to Paulis.

Stim's qubit 0 is qubit 1: the leftmost letter and the most significant bit.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, reduce
from itertools import chain

from ..errors import InputError
from .pauli import Pauli

_QUBITS_A_GATE = {"I": 1, "X": 1, "H": 1, "S": 1, "CX": 2, "CZ": 2, "SWAP": 2}
_LINE = re.compile(r"([A-Z]+)((?: [0-9]{1,3})+)")
_LONGEST_TEXT = 20_000
_CHARACTERS_A_PAIR = 50  # of qubits, for which a circuit needs at most three gates

Gate = tuple[str, tuple[int, ...]]
Product = tuple[int, int, int]  # x, z and turns, for i^turns X^x Z^z


@dataclass(frozen=True)
class CliffordCircuit:
    """
    >>> circuit = CliffordCircuit.parse(2, "H 0\\nCX 0 1")
    >>> str(circuit.image_of(Pauli.parse("ZZ")))
    '-YY'
    """

    n: int
    gates: tuple[Gate, ...]

    @classmethod
    def parse(cls, n: int, text: str) -> CliffordCircuit:
        return _parsed(n, text)

    def __str__(self) -> str:
        """Stim counts only the qubits that a circuit names, so the first line names them all."""
        return self._text

    @cached_property
    def _text(self) -> str:
        numbers = [f" {qubit}" for qubit in range(self.n)]
        words, last = ["I", *numbers], "I"
        for name, qubits in self.gates:
            if name != "I":
                if name != last:
                    words += "\n", (last := name)
                words += [numbers[qubit] for qubit in qubits]
        return "".join(words)

    def image_of(self, pauli: Pauli) -> Pauli:
        """U P U*, with P on the first qubits."""
        factors = [
            self._images[start + pauli.n - 1 - bit]
            for start, bits in ((0, pauli.q), (self.n, pauli.p))
            for bit in range(bits.bit_length())
            if bits >> bit & 1
        ]
        x, z, turns = reduce(
            times, factors, (0, 0, 2 * pauli.sign + (pauli.q & pauli.p).bit_count())
        )
        return Pauli(self.n, x, z, (turns - (x & z).bit_count()) >> 1 & 1)

    def generators_after(self, k: int, generators: tuple[str, ...]) -> tuple[str, ...]:
        """What fixes the output, if these fix the first k qubits and the others start in |0>."""
        own = (str(self.image_of(Pauli.parse(generator))) for generator in generators)
        return (*own, *self._images_of_z[k:])

    @cached_property
    def _images_of_z(self) -> list[str]:
        return [str(self.image_of(Pauli(qubit + 1, 0, 1))) for qubit in range(self.n)]

    @cached_property
    def _images(self) -> list[Product]:
        """Of each qubit's X and then of each Z (Aaronson and Gottesman, quant-ph/0406196).

        The integers of a qubit, and the signs, have a bit for each of those Paulis.
        """
        n, signs = self.n, 0
        x, z = [1 << qubit for qubit in range(n)], [1 << n + qubit for qubit in range(n)]
        for name, qubits in self.gates:
            a, b = qubits[0], qubits[-1]
            if name == "X":
                signs ^= z[a]
            elif name == "H":
                signs, x[a], z[a] = signs ^ x[a] & z[a], z[a], x[a]
            elif name == "S":
                signs, z[a] = signs ^ x[a] & z[a], z[a] ^ x[a]
            elif name == "CX":
                signs, x[b], z[a] = signs ^ x[a] & z[b] & ~(x[b] ^ z[a]), x[b] ^ x[a], z[a] ^ z[b]
            elif name == "CZ":
                signs, z[a], z[b] = signs ^ x[a] & x[b] & (z[a] ^ z[b]), z[a] ^ x[b], z[b] ^ x[a]
            elif name == "SWAP":
                x[a], x[b], z[a], z[b] = x[b], x[a], z[b], z[a]
        rows = enumerate(zip(_transposed(x), _transposed(z), strict=True))
        return [(q, p, 2 * (signs >> k & 1) + (q & p).bit_count()) for k, (q, p) in rows]


def times(left: Product, right: Product, turns: int = 0) -> Product:
    """Their product, times i^turns."""
    (x, z, first), (other_x, other_z, second) = left, right
    return x ^ other_x, z ^ other_z, (first + second + turns + 2 * (z & other_x).bit_count()) & 3


def _transposed(columns: list[int]) -> list[int]:
    digits = (format(column, f"0{2 * len(columns)}b")[::-1] for column in columns)
    return [int("".join(row), 2) for row in zip(*digits, strict=True)]


@lru_cache(maxsize=4)  # a wide circuit's text takes a while, and every term needs it
def _parsed(n: int, text: str) -> CliffordCircuit:
    if len(text) > (most := max(_LONGEST_TEXT, _CHARACTERS_A_PAIR * n * n)):
        raise InputError(f"A core's circuit on {n} qubits has at most {most:,} characters.")
    gates_in = cache(lambda line: tuple(_gates_in(n, line)))
    return CliffordCircuit(n, tuple(chain.from_iterable(map(gates_in, text.splitlines()))))


def _gates_in(n: int, line: str) -> Iterator[Gate]:
    match = _LINE.fullmatch(line)
    width = _QUBITS_A_GATE.get(match[1], 0) if match else 0
    qubits = list(map(int, match[2].split())) if match else []
    groups = [tuple(qubits[at : at + width]) for at in range(0, len(qubits), width or 1)]
    if not match or not width or max(qubits) >= n or any(len(set(g)) != width for g in groups):
        raise InputError(
            f"A core's circuit has the gates {', '.join(_QUBITS_A_GATE)} on qubits below {n}, "
            f"not {line[:40]!r}."
        )
    return ((match[1], group) for group in groups)
