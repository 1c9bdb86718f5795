"""The gates that tsim, Bloqade and Clifft add to Stim's language, by name or in a tag.

Angles are in half turns. A tag changes a gate only where tsim reads it so: `S[T]` is a T gate.
"""

from __future__ import annotations

import math
import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..limits import quoted
from ..source import Source
from .gates import Gate, controlled, of_matrix
from .refusals import invalid, unsupported

_NUMBER = r"[-+]?(?:[0-9]{1,40}\.?[0-9]{0,400}|\.[0-9]{1,400})(?:[eE][-+]?[0-9]{1,2})?"
_FINEST = 10**6  # the denominator of an angle that a float can stand for exactly
_MARK = "=named "  # starts the tag that carries a named gate through Stim's parser
_ANGLES = (
    dict.fromkeys(("T", "T_DAG", "TPP", "TPP_DAG", "CCZ", "CCX", "EXP_VAL"), ())
    | dict.fromkeys(("R_X", "R_Y", "R_Z", "R_XX", "R_YY", "R_ZZ", "R_PAULI"), ("theta",))
    | dict.fromkeys(("U3", "U"), ("theta", "phi", "lambda"))
)
_OF_PRODUCTS = ("TPP", "TPP_DAG", "R_PAULI", "EXP_VAL")
_T_TAGGED = {"S": "T", "S_DAG": "T_DAG", "SPP": "TPP", "SPP_DAG": "TPP_DAG"}
_CARRIED = {"I": ("R_X", "R_Y", "R_Z", "U3"), "SPP": ("R_PAULI",), "SPP_DAG": ("R_PAULI",)}
_NAMED = re.compile(
    rf"^[ \t]*+({'|'.join(_ANGLES)})\b(?:\[[^\]\n]*+\])?(?:\(([^()\[\]\n]*+)\))?(?=([^#\n]*+))",
    re.MULTILINE | re.IGNORECASE,
)
_GATE_LIKE = re.compile(r"\s*+(?:(?:R_\w++|U3)\s*+\(|\w++\(.*\*pi\b)")
_PAULIS = {"X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}


class Extension(NamedTuple):
    name: str
    angles: tuple[Fraction, ...] = ()

    @property
    def is_exact(self) -> bool:
        return all(angle.denominator <= _FINEST for angle in self.angles)

    @property
    def gate(self) -> Gate:
        """For a product of Paulis, the gate for Z on one qubit."""
        return _gate(self)


def with_tags(text: str, source: Source) -> str:
    """Text that Stim can parse, with each named gate in a tag."""

    def tagged(found: re.Match[str]) -> str:
        name, angles = found[1].upper(), found[2] or ""
        width = _width(name)
        if len(found[3].split()) % width:  # Stim would join this line to the next
            raise invalid(source, "Stim", f"{name} takes its qubits in groups of {width}")
        return f"{'SPP' if name in _OF_PRODUCTS else 'I'}[{_MARK}{name} {angles}]"

    return _NAMED.sub(tagged, text)


def extension_in(carrier: str, tag: str, source: Source) -> Extension | None:
    """What an instruction with this name and tag stands for, or None if the tag is not known."""
    if carrier in _T_TAGGED and tag.partition(":")[0] == "T":
        return Extension(_T_TAGGED[carrier])
    if tag.startswith(_MARK):
        name, _, listed = tag.removeprefix(_MARK).partition(" ")
        angles = listed.split(",") if listed.strip() else []
    elif (name := re.split(r"\W", tag.strip())[0]) in _CARRIED.get(carrier, ()):
        pairs = [pair.partition("=") for pair in tag.strip()[len(name) :].strip("()").split(",")]
        named = {key.strip(): value.strip() for key, _, value in pairs}
        if len(pairs) != len(_ANGLES[name]) or not all(
            named.get(key, "").endswith("*pi") for key in _ANGLES[name]
        ):
            form = ", ".join(f"{key}=0.25*pi" for key in _ANGLES[name])
            raise invalid(source, "Stim", f"the tag {quoted(tag)} is not like {name}({form})")
        angles = [named[key].removesuffix("*pi") for key in _ANGLES[name]]
    elif _GATE_LIKE.match(tag) or (name in _ANGLES and carrier in ("I", "II")):
        construct = f"a tag that looks like a gate, {quoted(tag)}, on {carrier}"
        raise unsupported(source, construct, "write the gate by its name, or remove the tag")
    else:
        return None
    if name not in _ANGLES:
        return None
    count = len(_ANGLES[name])
    if len(angles) != count or not all(re.fullmatch(_NUMBER, angle.strip()) for angle in angles):
        raise invalid(source, "Stim", f"{name} takes {count} angle{'s' * (count != 1)}, as numbers")
    sign = -1 if carrier == "SPP_DAG" else 1
    return Extension(name, tuple(sign * Fraction(angle) for angle in angles))


def _width(name: str) -> int:
    return {"CCZ": 3, "CCX": 3, "R_XX": 2, "R_YY": 2, "R_ZZ": 2}.get(name, 1)


@lru_cache(maxsize=4096)
def _gate(extension: Extension) -> Gate:
    name, angles = extension.name, [math.pi * float(angle % 4) for angle in extension.angles]
    if name in ("CCZ", "CCX"):
        return controlled(of_matrix(np.array(_PAULIS[name[-1]])), (1, 1))
    if name in ("U3", "U"):
        theta, phi, lam = angles
        return of_matrix(_phase(phi) @ _rotation("Y", theta) @ _phase(lam))
    if name.startswith("R_"):
        return of_matrix(_rotation("Z" if name == "R_PAULI" else name[2:], angles[0]))
    return of_matrix(_phase(-math.pi / 4 if name.endswith("_DAG") else math.pi / 4))


def _phase(angle: float) -> np.ndarray:
    return np.diag([1, np.exp(1j * angle)])


def _rotation(letters: str, angle: float) -> np.ndarray:
    pauli = np.array(_PAULIS[letters[0]])
    pauli = np.kron(pauli, pauli) if len(letters) == 2 else pauli
    return math.cos(angle / 2) * np.eye(len(pauli)) - 1j * math.sin(angle / 2) * pauli
