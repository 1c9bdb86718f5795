"""What the names, keys and comments of a file say about its state, and whether that holds.

    qubits, size    a count of qubits; under a name such as N, a number that may be one
    shape, levels   the sides of the array or of its subsystems; the levels of each subsystem
    density, hint   it is a density matrix; a comment or the file's name mentions one
    side            the number of rows or columns, which a flat matrix would have
    listing         labels, in the order that the entries may have
    sector          it may list only some of the basis states
    reduced         it is a part of a larger system
    reversed        its first qubit is the least significant
    by columns      a flat matrix runs down its columns
    weights, other  the numbers are probabilities; they are no state in the computational basis

Anything else, such as a seed, a date or an energy, cannot change the state.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from ..columns.headings import names_density, names_no_state, names_weights
from ..columns.labels import are_labels, places_of
from ..limits import quoted
from ..normalising import is_normalised, is_state_length, reverse_qubits
from ..source import Claim, Source

_UNITS = "(?:qu?bit|spin|site|wire)"
_KINDS_OF_KEYS = {
    "qubits": rf"(?:n|num|no|nr|nb|number|total)?(?:of)?{_UNITS}s|(?:n|num){_UNITS}|nq"
    rf"|{_UNITS}s?(?:count|num|number)|chainlength",
    "size": "n|l|systemsize",
    "shape": "shape|(?:subsystem|hilbert|hilbertspace|state|matrix)?(?:dims?|dimensions?)|size",
    "side": "(?:n|num)?(?:rows|cols|columns)",
    "levels": "(?:local|qudit|site|phys|physical)(?:dims?|dimensions?)|(?:n|num)?levels|radix",
    "type": "(?:data|state|object)?(?:type|kind|format|representation)|repr|quantity|content",
    "basis": "(?:measurement)?basis(?:type|name)?",
    "order": "endian(?:ness)?|(?:bit|qubit|wire|basis|index|storage)?order(?:ing)?"
    "|layout|convention",
    "reversed": "littleendian|reversed?(?:bits|qubits)?",
    "sector": r"\w*sector|subspace|n(?:um)?(?:up|excitations|particles)|excitations",
    "reduced": r"subsystem\w*|keep|kept\w*|traced\w*",
    "density": "isdensity(?:matrix)?",
    "other": "(?:is)?(?:conjugated?|transposed?|adjoint)|indptr|(?:n|num)?qutrits",
}
_BASES = "x|y|bell|pauli|hadamard|magic|dicke|symmetric|momentum|fourier|energy|eigen|schmidt"
_PHRASES = {
    "other": rf"qu[td]r?its?\b|\b(?:{_BASES})[ -]?basis|\bspin-1\b(?!/)",
    "hint": r"density[ _-]?(?:matri|oper)|\brho\b",
    "sector": r"\b(?:sector|subspace)\b",
    "reduced": r"reduced|\brdm|subsystem|traced|partial trace",
    "reversed": r"little[ _-]?endian|lsb[ _-]first",
    "by columns": r"col(?:umn)?[ _-](?:major|stack)",
}
_COUNT = re.compile(
    r"(?i)(?<![\w.])([0-9]{1,3})[ -](?:qubit|spin|site)s?\b"
    r"(?![ -](?:gate|rot|op|err|int|corr|dep|and |or ))"
    r"|(?:\b|_|\bn|\bnum)qubits[ ,;\t]+([0-9]{1,3})\b(?![ ,;.-]*[0-9]| and| to)"
)
_LABEL = re.compile(
    r"(?<![\w.:-])(?:[01]{2,24}|[HV]{2,24}|[ud]{2,24}|[↑↓]{2,24})(?![\w:-]|\.[0-9])"
)
_SETTING = re.compile(r"""(\w+)["']? ?[=:] ?(\[[][0-9, ]*\]|\([0-9, ]*\)|["']?[\w.+-]+)""")


@lru_cache(maxsize=1024)
def kind_of_key(key: str) -> str | None:
    bare = re.sub(r"[\W_]", "", key[:100].lower())
    return next((kind for kind, keys in _KINDS_OF_KEYS.items() if re.fullmatch(keys, bare)), None)


def claims_of_name(name: str) -> Iterator[Claim]:
    """What the name of the variable or column that holds the numbers says."""
    text = f"calls its numbers {quoted(name)}"
    if names_no_state(name):
        yield Claim("other", None, text)
    elif names_density(name):
        yield Claim("density", None, text)
    elif re.search("(?i)matri|^mat$", name):
        yield Claim("hint", None, text)
    if re.search(_PHRASES["reduced"], name.replace("_", " "), re.IGNORECASE):
        yield Claim("reduced", None, text)


def claims_in(prose: str) -> Iterator[Claim]:
    """
    >>> [claim[:2] for claim in claims_in("The state of 3 qubits, seed=7, dims=(2, 4)")]
    [('qubits', 3), ('shape', [2, 4])]
    """
    for kind, phrase in _PHRASES.items():
        if said := re.search(phrase, prose, re.IGNORECASE):
            yield Claim(kind, None, f"says {quoted(said[0])}")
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
        yield Claim("reversed" if numbers == sorted(numbers)[::-1] else "other", None, text)
    if kind == "qubits" and is_list and re.fullmatch(f"{_UNITS}s", key.lower()):
        yield Claim(kind, len(entries), text)
    elif kind in ("qubits", "size", "side") and len(numbers) == len(entries) == 1:
        yield Claim(kind, numbers[0], text)
    elif kind in ("shape", "levels") and len(numbers) == len(entries):
        yield Claim(kind, [side for side in numbers if side != 1], text)
    elif kind == "type" and re.search(r"density|^(oper|dm|rho)$", word):
        yield Claim("density", None, text)
    elif kind == "type" and (names_weights(word) or names_no_state(word) or "super" in word):
        yield Claim("weights" if names_weights(word) else "other", None, text)
    elif kind == "basis" and re.search("^[a-z]", word) and not _LABEL.match(str(entries[0])):
        if not re.search("comput|standard|canonical|product|qubit|bit|full|spin|^[s_]*z+$", word):
            yield Claim("other", None, text)
    elif kind == "order" and re.search("little|lsb|least|revers|qiskit", word):
        yield Claim("reversed", None, text)
    elif kind == "order" and re.search("^f$|fortran|^col", word):
        yield Claim("by columns", None, text)
    elif (kind in ("sector", "reduced") and word not in ("none", "full", "false")) or (
        kind in ("reversed", "density", "other") and word not in ("false", "0", "0.0", "no")
    ):
        yield Claim(kind, None, text)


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


def states_a_matrix(side: int, source: Source) -> bool:
    """Whether the stated size is that of a matrix with this side, and not that of its entries."""
    sizes = [1 << min(claim.value, 64) for claim in source.claimed("qubits")]
    shapes = [claim.value for claim in source.claimed("shape")]
    return side in sizes or (
        side > 2 and any(math.prod(s) == side or s == [side] * 2 for s in shapes)
    )


def hints_at_a_matrix(side: int, source: Source) -> bool:
    is_sized = any(1 << min(claim.value, 64) == side for claim in source.claimed("size"))
    is_shaped = any("'shape'" in c.text and c.value == [side] * 2 for c in source.claimed("shape"))
    is_sized |= any(claim.value == side for claim in source.claimed("side"))
    return is_sized or is_shaped or bool(source.claimed("hint"))


def account_for_claims(state: np.ndarray, source: Source) -> None:
    """Refuse a state that is not what its file says."""
    if not source.claims or source.words == ("amplitude",):
        return
    length, is_vector = len(state), state.ndim == 1
    n = length.bit_length() - 1

    def refuse(claim: Claim, why: str, way_out: str = "") -> None:
        way_out = f"{way_out}, or " * bool(way_out) + "use --read-as as-written to pass over that"
        raise source.fault(f"{claim.text}, but {why}; {way_out}")

    for claim in source.claimed("other", "weights"):
        if claim.kind == "weights" and not source.says("probabilities"):
            refuse(claim, "those lack the phases", "take their roots with --read-as probabilities")
        if claim.kind == "other" and not source.wants_operators:
            way_out = "give a gate with --gate" * bool(re.search("(?i)unit|gate|kraus", claim.text))
            refuse(claim, "only states of qubits in the computational basis are read", way_out)
    for claim in source.claimed("shape", "levels"):
        if 3 in claim.value and not (is_state_length(length) and _fits(claim, state)):
            refuse(claim, "states of qutrits are not supported")
    if not is_state_length(length):
        return
    has = f"its numbers are those of {n} qubit{'s' * (n > 1)}"
    in_sector = "give the bit string of each amplitude if they span only a sector" * is_vector
    counts = source.claimed("qubits")
    is_counted = any(claim.value == n for claim in counts)
    for claim in () if is_counted else counts:
        if is_vector and claim.value == n - 1 and not state.imag.any():
            raise source.ambiguous(["interleaved", "amplitude"], f", as it {claim.text}")
        if is_vector or claim.value < n or not source.claimed("reduced"):
            refuse(claim, has, in_sector * (claim.value > n))
    for claim in source.claimed("shape", "levels"):
        if not _fits(claim, state):
            refuse(claim, has, in_sector * (math.prod(claim.value) > length))
    for claim in source.claimed("size", "sector") if is_vector and not is_counted else ():
        if claim.kind == "size":
            is_chain = "'L'" in claim.text  # and N may be the length of the vector
            may_be_more = n < claim.value <= (64 if is_chain else 2 * n + 2)
            may_be_more &= is_chain or claim.value != length
        else:  # in the whole space, a sector shows as zeros
            may_be_more = len({k.bit_count() % 2 for k in np.flatnonzero(state).tolist()}) > 1
            may_be_more &= all(size.value != n for size in source.claimed("size"))
        if may_be_more:
            refuse(claim, has, in_sector)
    listings = source.claimed("listing")
    labels = [label for claim in listings for label in claim.value]
    if (
        len(labels) == length
        and are_labels(labels)
        and places_of(labels) != ([*range(length)], length)
    ):
        refuse(listings[0], "those are not 0...0 to 1...1 in order", "put them in a column of bits")
    for claim in source.claimed("reversed") if source.endian is None else ():
        if not np.allclose(state, reverse_qubits(state), rtol=0, atol=1e-15):
            raise source.fault(
                f"{claim.text}, which changes the order of its qubits; use --endian little to "
                "reverse them, or --endian big to keep them as written"
            )


def _fits(claim: Claim, state: np.ndarray) -> bool:
    sides, length = claim.value, len(state)
    if claim.kind == "levels":
        return all(map(is_state_length, sides))
    if len(sides) == 2 and sides[0] == sides[1] and state.shape == (sides[0] ** 2,):
        return is_normalised(state) or sides[0] == 2  # or else it is a flattened operator
    # The shape of the array may include an axis for re and im, or one that counts states.
    is_of_array = "'shape'" in claim.text.lower() or "'size'" in claim.text.lower()
    parts = [sides, sides[1:], sides[2:], sides[:-1]] if is_of_array else [sides]
    if is_of_array and set(sides) == {2} and len(sides) > 3:
        parts = [sides]
    fitting = {length, state.size, length.bit_length() - 1} | ({2} if len(sides) == 1 else set())
    return not sides or any(math.prod(part) in fitting for part in parts if part)
