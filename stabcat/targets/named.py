"""States by name: t, ccz, dicke:6,3, id:3,417, and products and powers of them."""

from __future__ import annotations

import difflib
import math
import re
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from itertools import product
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..reading.generators import generators_in, is_pauli_list
from ..reading.limits import MAX_DENSITY_QUBITS, MAX_NESTING, quoted, too_many_qubits
from ..reading.normalising import unit
from ..stabiliser.counting import MAX_QUBITS, check_qubits, qubits_of
from ..stabiliser.density import density_of
from ..stabiliser.state import StabiliserState
from .angles import MOST_RADIANS, angle_in, on_unit_circle

# Each family, with an example and what its arguments mean.
_FAMILIES = {
    "dicke": ("dicke:6,3", "the number of qubits and the weight"),
    "w": ("w:5", "the number of qubits"),
    "ghz": ("ghz:4", "the number of qubits"),
    "cat": ("cat:6", "the number of qubits"),
    "phase": ("phase:0.3", "an angle, in radians or written like 3pi/8"),
    "haar": ("haar:7,0", "the number of qubits and a seed"),
    "haar-real": ("haar-real:7,0", "the number of qubits and a seed"),
    "ginibre": ("ginibre:6,0", "the number of qubits and a seed"),
    "id": ("id:3,417", "the number of qubits and an id"),
    "pauli": ("pauli:+XX,-ZZ", "generators"),
}
_PLAIN_NAMES = ("t", "f", "cz", "ccz", "c3z", "c5z", "cs", "ccs", "c3s")
_CONTROLLED = re.compile(r"(?:(c+)|c([0-9]{1,9}))([zs])")
_OPERATORS = re.compile(r"\*\*|\^⊗|[*^()⊗]")
# Inside generators, as in pauli:X0*X1,Z0*Z1, a product sign joins letters and not states.
_GENERATORS = r"pauli\s*:(?:[^*^()⊗]|[*⊗](?=\s*[IXYZ_][IXYZ_0-9{}\u2080-\u2089]*(?![\w:])))*"
_TIMES_PI = r"phase\s*:[^*^()⊗]*\*\s*(?:pi|π)[^*^()⊗]*"  # nor does the one in phase:3*pi/8
_PIECES = re.compile(rf"({_GENERATORS}|{_TIMES_PI}|{_OPERATORS.pattern})", re.IGNORECASE)
_WHOLE_NUMBER = re.compile(r"[0-9]{1,100}")


class Factor(NamedTuple):
    name: str
    state: np.ndarray


def family_of(text: str) -> str | None:
    """That of the first factor: t, f, "controlled", or the word before a colon."""
    head = re.split(r"[*^():⊗]", text.lstrip("( \t"), maxsplit=1)[0].strip().lower()
    if _CONTROLLED.fullmatch(head):
        return "controlled"
    return head if head in ("t", "f") or head in _FAMILIES else None


def is_named(text: str) -> bool:
    """Whether the text starts as a name does, so that any fault in it is a fault in a name."""
    return family_of(text) is not None


def named_state(text: str, most_qubits: int = MAX_QUBITS) -> np.ndarray:
    """The unit vector or density matrix that a name stands for.

    >>> named_state("cs").tolist()
    [(0.5+0j), (0.5+0j), (0.5+0j), 0.5j]
    """
    factors = named_factors(text, most_qubits)
    states = [factor.state for factor in factors]
    if all(state.ndim == 1 for state in states):
        return _tensor_product(states)
    _check_mixed_qubits(text, _qubits(factors))
    return reduce(np.kron, map(density_of, states))


def random_qubits(text: str, family: str) -> int:
    """The size of a name's largest factor of that random family, without drawing it.

    >>> random_qubits("t*haar-real:20,0", "haar")
    20
    """
    sizes = re.findall(rf"{family}(?:-real)?\s*:\s*([0-9]{{1,9}})\s*,", text, re.IGNORECASE)
    return max(map(int, sizes), default=0) if is_named(text) else 0


def named_factors(text: str, most_qubits: int) -> list[Factor]:
    if text.count("(") > MAX_NESTING:
        raise InputError(f"{quoted(text)} has more than {MAX_NESTING} brackets.")
    pieces = [piece.strip() for piece in reversed(_PIECES.split(text)) if piece.strip()]
    factors = _product(pieces, text, most_qubits)
    if pieces:
        raise _malformed(text)
    return factors


def nearest_name(text: str) -> str | None:
    """What a misspelt name was probably meant to be, with its arguments kept."""
    head, rest = re.fullmatch(r"([^:*^]*)(.*)", text.strip(), re.DOTALL).groups()  # type: ignore[union-attr]
    if is_pauli_list(text):
        return f"pauli:{text.strip()}"
    head = head.lower()
    if (power := re.fullmatch(r"([tf])([0-9]+)", head)) and not rest:
        return f"{power[1]}^{power[2]}"
    if (joined := re.fullmatch(r"([a-z-]+?)[_ (]*([0-9][0-9,_ ]*)\)?", head)) and not rest:
        head, rest = joined[1], ":" + ",".join(re.findall("[0-9]+", joined[2]))
    names = [*_FAMILIES] if rest.startswith(":") else [*_PLAIN_NAMES, *_FAMILIES]
    for name in difflib.get_close_matches(head[:100], names, n=1, cutoff=0.55):
        return _FAMILIES[name][0] if name in _FAMILIES and not rest else name + rest
    return None


def unknown_name(text: str, kinds: str = "a state name") -> InputError:
    nearest = nearest_name(text)
    way_out = (
        f"did you mean {quoted(nearest)}?"
        if nearest
        else "names look like t, ccz, dicke:6,3, haar:7,0, t^4, id:3,417 and pauli:+XX,-ZZ."
    )
    return InputError(f"{quoted(text, 200)} is not {kinds}: {way_out}")


def _malformed(text: str) -> InputError:
    return InputError(f"{quoted(text)} is not a product of states such as t^4 or t*ccz.")


def _product(pieces: list[str], text: str, most_qubits: int) -> list[Factor]:
    """The factors of the product at the end of `pieces`, which holds the text in reverse."""
    factors: list[Factor] = []
    while True:
        base, power = _base(pieces, text, most_qubits), 1
        if pieces and pieces[-1] in ("^", "**", "^⊗"):
            pieces.pop()
            if not pieces or not _WHOLE_NUMBER.fullmatch(pieces[-1]) or int(pieces[-1]) == 0:
                raise InputError(f"The power in {quoted(text)} must be a whole number from 1 up.")
            power = int(pieces.pop())
        n = _qubits(factors) + _qubits(base) * power
        if n > most_qubits:
            raise too_many_qubits(quoted(text), f"at least {n}" if pieces else n, most_qubits)
        factors += base * power
        if not pieces or pieces[-1] not in ("*", "⊗"):
            return factors
        pieces.pop()


def _base(pieces: list[str], text: str, most_qubits: int) -> list[Factor]:
    piece = pieces.pop() if pieces else ")"
    if piece == "(":
        factors = _product(pieces, text, most_qubits)
        if pieces and pieces.pop() == ")":
            return factors
    if _OPERATORS.fullmatch(piece):
        raise _malformed(text)
    return [Factor(piece, _single_state(piece, most_qubits))]


def _qubits(factors: list[Factor]) -> int:
    return sum(qubits_of(len(factor.state)) for factor in factors)


def _tensor_product(factors: list[np.ndarray]) -> np.ndarray:
    if math.prod(map(len, factors)) > 1 << MAX_QUBITS:
        return reduce(np.kron, factors)
    # Rounding depends on the order of multiplication. Sorting each amplitude's factors makes
    # t^n symmetric to the last bit, which lets the solvers find its symmetries exactly.
    choices = product(*(factor.tolist() for factor in factors))
    return np.array(
        [math.prod(sorted(choice, key=lambda z: (z.real, z.imag))) for choice in choices], complex
    )


def _single_state(text: str, most_qubits: int) -> np.ndarray:
    head, colon, arguments = (part.strip() for part in text.partition(":"))
    head = head.lower()
    if head == "pauli" and arguments:
        return generators_in(arguments).amplitudes
    if head in _FAMILIES:
        example, meaning = _FAMILIES[head]
        if head == "phase" and (angle := angle_in(arguments)):
            return _phase_state(text, *angle)
        numbers = [number.strip() for number in arguments.split(",")]
        are_whole = head != "phase" and all(map(_WHOLE_NUMBER.fullmatch, numbers))
        if len(numbers) != example.count(",") + 1 or not are_whole:
            raise InputError(f"{quoted(text)} needs {meaning}, as in {example}.")
        n, *others = map(int, numbers)
        check_qubits(n, most_qubits)
        return _BUILDERS[head](n, *others)
    controlled = _CONTROLLED.fullmatch(head)
    if head not in ("t", "f") and not controlled:
        raise unknown_name(text)
    if colon:
        raise InputError(f"{head} takes no arguments; for copies of it, write {head}^4.")
    if controlled:
        n = 1 + (len(controlled[1]) if controlled[1] else int(controlled[2]))
        if n > most_qubits:
            raise too_many_qubits(quoted(text), n, most_qubits)
        return unit(np.array([1] * (2**n - 1) + [-1 if controlled[3] == "z" else 1j], complex))
    height = 0.0 if head == "t" else 1 / math.sqrt(3)  # of the Bloch vector
    return np.array([math.sqrt((1 + height) / 2), math.sqrt(1 - height) * (0.5 + 0.5j)])


def _with_weights(n: int, *weights: int) -> np.ndarray:
    """The even superposition of the bit strings with any of these numbers of ones."""
    if max(weights) > n:
        raise InputError(f"A Dicke state of {n} qubits has a weight from 0 to {n}.")
    return unit(np.isin(np.bitwise_count(np.arange(2**n)), weights).astype(complex))


def _phase_state(text: str, angle: Fraction, of_pi: bool) -> np.ndarray:
    if abs(angle) > MOST_RADIANS and not of_pi:
        raise InputError(f"The angle in {quoted(text)} must be within {MOST_RADIANS} radians of 0.")
    return np.array([1, on_unit_circle(angle, of_pi)]) * math.sqrt(0.5) + 0


def _cat(n: int) -> np.ndarray:
    """T^n + (ZT)^n, in which the odd weights cancel (Qassim et al., arXiv:2106.07740)."""
    return unit(np.array([1, 0, 1j, 0, -1, 0, -1j, 0])[np.bitwise_count(np.arange(2**n)) % 8] + 0)


def _haar(n: int, seed: int, real: bool = False) -> np.ndarray:
    generator = np.random.default_rng(seed)
    first_draw = generator.normal(size=2**n)
    return unit(first_draw + (0j if real else 1j * generator.normal(size=2**n)))


def _ginibre(n: int, seed: int) -> np.ndarray:
    """The random mixed state of the RoM handbook (Hamaguchi et al., Quantum 8, 1461)."""
    _check_mixed_qubits(f"ginibre:{n},{seed}", n)
    if seed >= 2**32:
        raise InputError(f"The seed of a ginibre state is below 2^32, not {seed}.")
    draws = np.random.RandomState(seed).randn(2**n, 2**n, 2)
    root = draws[..., 0] + 1j * draws[..., 1]
    rho = root @ root.conj().T
    return (rho + rho.conj().T) / (2 * rho.trace().real)


def _check_mixed_qubits(text: str, n: int) -> None:
    if n > MAX_DENSITY_QUBITS:
        raise too_many_qubits(f"The mixed state {quoted(text)}", n, MAX_DENSITY_QUBITS)


_BUILDERS: dict[str, Callable[..., np.ndarray]] = {
    "dicke": _with_weights,
    "w": lambda n: _with_weights(n, 1),
    "ghz": lambda n: _with_weights(n, 0, n),
    "cat": _cat,
    "haar": _haar,
    "haar-real": lambda n, seed: _haar(n, seed, real=True),
    "ginibre": _ginibre,
    "id": lambda n, state_id: StabiliserState(n, state_id).amplitudes,
}
