"""What the names, keys and comments of a file say about its state.

    qubits, size    a count of qubits; under a name such as N, a number that may be one
    shape, levels   the sides of the array or of its subsystems; the levels of each subsystem
    density, hint   it is a density matrix; a comment or the file's name mentions one
    side            the number of rows or columns, which a flat matrix would have
    edge            the number of sites along one edge of a lattice
    listing         labels, in the order that the entries may have
    spin            the levels of each site, under a name such as d that may mean something else
    sector          it may list only some of the basis states
    reduced         it is a part of a larger system
    reversed        its qubits, of which the value may be the number, are in another order
    conjugate       it is a bra
    quantity        the numbers are something else, such as energies, unless they prove a state
    by columns      a flat matrix runs down its columns
    weights, other  the numbers are probabilities; they are no state in the computational basis

Anything else, such as a seed, a date or an energy, cannot change the state.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from ..columns.headings import names_density, names_no_state, names_weights
from ..limits import quoted
from ..source import Claim

_UNITS = "(?:qu?bit|spin|site|wire)"
_KINDS_OF_KEYS = {
    "qubits": rf"(?:n|num|no|nr|nb|number|total)?(?:of)?{_UNITS}s|(?:n|num){_UNITS}|nq"
    rf"|{_UNITS}s?(?:count|num|number)|chainlength",
    "size": "n|l|ns|systemsize|n(?:um)?(?:atoms|ions|modes)",
    "edge": "l[xyz]",
    "shape": "shape|(?:subsystem|hilbert|hilbertspace|state|matrix)?(?:dims?|dimensions?)|size",
    "side": "(?:n|num)?(?:rows|cols|columns)",
    "levels": "(?:local|qudit|site|phys|physical|fock|boson)(?:d|dims?|dimensions?|cutoff)"
    "|(?:n|num)?levels|radix|sps|d(?:loc|local|phys)|nfock",
    "spin": "d|s|(?:local|site)?spin(?:s|size|length|value)?(?<!spins)|twos|sitetype|cutoff|nmax",
    "type": "(?:data|state|object)?(?:type|kind|format|representation)|repr|quantity|content",
    "basis": "(?:measurement)?basis(?:type|name)?",
    "order": "endian(?:ness)?|(?:bit|qubit|wire|basis|index|storage)?order(?:ing)?"
    "|layout|convention",
    "reversed": "littleendian|reversed?(?:bits|qubits)?",
    "sector": r"\w*sector|subspace|n(?:um)?(?:up|excitations|particles|elec\w*)|excitations"
    "|(?:k|p|z|pz|z[ab])block|totals_?z|sztot(?:al)?",
    "reduced": r"subsystem\w*|keep|kept\w*|traced\w*",
    "density": "isdensity(?:matrix)?",
    "conjugate": "(?:is)?(?:conjugated?|transposed?|adjoint|bra)",
    "other": "indptr|(?:n|num)?qu(?:tr|d)its",
}
_COMPUTATIONAL = re.compile(
    r"comp\w*|standard|canonical|product|tensor|qubits?|bits?|bitstrings?|binary|full|spins?|s?z+"
    r"|basis|states?|lexicographic\w*|order\w*|big|little|endian|[lm]sb|first|natural|default|pauli"
    r"|sigma|s|in|the|of|none|qiskit|up|down|h|v|kron\w*|integer"
)
# A vector of norm 1 under such a name is a state that came from one of these.
_MAKES_STATES = re.compile(r"(?i)param|ham|gate|unitar|measurement|mps")
_BASES = "x|y|bell|pauli|hadamard|magic|dicke|symmetric|momentum|fourier|energy|eigen|schmidt"
_BASES += "|fock|coupled|triplet|total spin|coherent|dressed|rotated|symmetry[ -]adapted|gr[ae]y"
_PHRASES = {
    "other": rf"qu[td]r?its?\b|ququarts?|\b(?:{_BASES})[ -]?basis|\|j, ?m>"
    r"|\bspin(?:-[1-9]\b(?!/)|[ -][3579]/2)|\b(?:log|ln)[ (]*(?:psi|ampl)",
    "conjugate": r"\bbra\(|imag\w* (?:parts? )?first"
    r"|\b(?:psi|state) (?:conj\w*|dag|dagger|adjoint)$",
    "hint": r"density[ _-]?(?:matri|oper)|\brho\b",
    "sector": r"\b(?:sector|subspace)\b",
    "reduced": r"reduced|\brdm|subsystem|traced|partial trace",
    "reversed": r"little[ _-]?endian|lsb[ _-]first|qiskit\S* order|0 is the least",
    "by columns": r"col(?:umn)?[ _-](?:major|stack)",
}
_COUNT = re.compile(
    r"(?i)(?<![\w.])([0-9]{1,3})[ -](?:qubit|spin|site)s?\b"
    r"(?![ -](?:gate|rot|op|err|int|corr|dep|dev|chip|proc|backend|machine|and |or ))"
    r"|(?:\b|_|\bn|\bnum)qubits[ ,;\t]+([0-9]{1,3})\b(?![ ,;.-]*[0-9]| and| to)"
)
_LABEL = re.compile(
    r"(?<![\w.:-])(?:[01]{2,24}|[HV]{2,24}|[ud]{2,24}|[↑↓]{2,24})(?![\w:-]|\.[0-9])"
)
_SETTING = re.compile(r"""(\w+)["']? ?[=:] ?(\[[][0-9, ]*\]|\([0-9, ]*\)|["']?[\w.+/-]+)""")
_SHORT_TITLE = re.compile(
    r"(?i)\W*(?:[a-z]+ ){0,2}?([a-z]+)(?: (?:coeff\w*|vector|values|parameters))?\W*"
)


@lru_cache(maxsize=1024)
def kind_of_key(key: str) -> str | None:
    bare = re.sub(r"[\W_]", "", key[:100].lower())
    return next((kind for kind, keys in _KINDS_OF_KEYS.items() if re.fullmatch(keys, bare)), None)


def claims_of_name(name: str) -> Iterator[Claim]:
    """What the name of the variable or column that holds the numbers says."""
    text = f"calls its numbers {quoted(name)}"
    if names_no_state(name):
        yield _no_state(name, text)
    elif names_density(name):
        yield Claim("density", None, text)
    elif re.search("(?i)matri|^mat$", name):
        yield Claim("hint", None, text)
    for kind, phrase in _PHRASES.items() if name else ():
        if kind != "hint" and re.search(phrase, name.replace("_", " "), re.IGNORECASE):
            yield Claim(kind, None, text)


def _no_state(name: str, text: str) -> Claim:
    if re.search("(?i)(?<![a-z])(?:bra|choi|chi|proj|povm|kraus|super)", name):
        return Claim("other", None, text)
    return Claim("quantity", bool(_MAKES_STATES.search(name)), text)


def claims_in(prose: str) -> Iterator[Claim]:
    """
    >>> [claim[:2] for claim in claims_in("The state of 3 qubits, seed=7, dims=(2, 4)")]
    [('qubits', 3), ('shape', [2, 4])]
    """
    for kind, phrase in _PHRASES.items():
        if said := re.search(phrase, prose, re.IGNORECASE):
            yield Claim(kind, None, f"says {quoted(said[0])}")
    title = _SHORT_TITLE.fullmatch(prose[:80])  # such as "Schmidt coefficients"
    if title and names_no_state(title[1]) and not _MAKES_STATES.search(title[1]):
        yield Claim("quantity", False, f"says {quoted(prose)}")
    yield from listing_in(prose)
    for said in _COUNT.finditer(prose):
        yield Claim("qubits", int(said[1] or said[2]), f"says {quoted(said[0])}")
    for key, value in _SETTING.findall(prose):
        is_list = value[0] in "[("
        numbers = [int(digits) for digits in re.findall("[0-9]{1,18}", value)]
        yield from claims_of_key(key, numbers if is_list else value.strip("\"'."))


def listing_in(prose: str) -> Iterator[Claim]:
    if labels := _LABEL.findall(prose):
        yield Claim("listing", labels, f"lists labels such as {quoted(labels[0])}")


def claims_of_key(key: str, value: Any) -> Iterator[Claim]:
    """What a value under this key, beside the state, says."""
    kind, entries = kind_of_key(key), _flattened(value)
    if not kind or not entries:
        return
    text = f"gives {quoted(key)} as {quoted(entries[0] if len(entries) == 1 else entries)}"
    word = str(entries[0]).lower() if len(entries) == 1 else ""
    numbers = [int(float(e)) for e in entries if re.fullmatch(r"[0-9]{1,18}(\.0*)?", str(e))]
    is_list = len(entries) > 1 or isinstance(value, list | tuple)
    if kind in ("qubits", "order") and len(numbers) > 1 and numbers != sorted(numbers):
        yield Claim("reversed", len(numbers), text)
    if kind == "qubits" and is_list and re.fullmatch(f"{_UNITS}s", key.lower()):
        yield Claim(kind, len(entries), text)
    elif kind in ("qubits", "size", "side", "edge") and len(numbers) == len(entries) == 1:
        yield Claim(kind, numbers[0], text)
    elif kind in ("shape", "levels") and len(numbers) == len(entries):
        yield Claim(kind, [side for side in numbers if side != 1], text)
    elif kind == "spin":
        yield from (Claim(kind, levels, text) for levels in _levels_of(key, word))
    elif kind == "type" and re.search(r"density|^(oper|operator-ket|dm|rho)$", word):
        yield Claim("density", None, text)
        yield from [Claim("by columns", None, text)] * (word == "operator-ket")
    elif kind == "type" and (names_weights(word) or names_no_state(word) or "super" in word):
        yield Claim("weights", None, text) if names_weights(word) else _no_state(word, text)
    elif kind == "basis" and re.search("^[a-z+-]", word) and not _LABEL.match(str(entries[0])):
        words = re.findall(r"[a-z]+|[+-]{2}|\+", word)
        if word == "pauli" or not all(map(_COMPUTATIONAL.fullmatch, words)):
            yield Claim("other", None, text)
    elif kind == "order" and re.search("little|lsb|least|revers|qiskit", word):
        yield Claim("reversed", None, text)
    elif kind == "order" and re.search("^f$|fortran|^col", word):
        yield Claim("by columns", None, text)
    elif (kind in ("sector", "reduced") and word not in ("none", "full", "false")) or (
        kind in ("reversed", "density", "conjugate", "other")
        and word not in ("false", "0", "0.0", "no")
    ):
        yield Claim(kind, None, text)


def _levels_of(key: str, word: str) -> list[int]:
    """Of one site, if the value could be a local dimension d or a spin, and is not a qubit's."""
    if not (number := re.fullmatch(r"(?:s=)?([0-9]{1,2}(?:\.[05])?)(/2)?", word)):
        return []
    value, name = float(number[1]) / (2 if number[2] else 1), key.lower()
    levels = value if name in ("d", "cutoff") else value + 1
    levels += value * bool(re.search("spin|site|^s$", name))
    is_other = not re.search("spin|site|^d$", name) and levels not in (
        4,
        8,
        16,
    )  # S is an entropy too
    return [int(levels)] if levels > 2 and levels.is_integer() and not is_other else []


def _flattened(value: Any) -> list[Any]:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [entry for part in value[:64] for entry in _flattened(part)]
    if isinstance(value, complex):
        value = value.real
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return [] if value is None else [value.decode("latin-1") if isinstance(value, bytes) else value]
