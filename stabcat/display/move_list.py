"""A decomposition as c + Bx, in text."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..result_store.result import Result, decomposition_of
from ..solvers.moves import Move, triple_moves
from ..stabiliser.counting import check_qubits
from .summary import headline, term_meaning

_ROUNDING = 1e-14


def moves_of(result: Result) -> tuple[np.ndarray, list[Move]]:
    if term_meaning(result):
        raise InputError(
            f"The terms of {result.id} weigh projectors, but triple moves act on amplitudes; "
            "choose another format."
        )
    if result.gate:
        raise InputError(f"The terms of {result.id} are Cliffords, which triple moves do not keep.")
    check_qubits(result.n)
    return triple_moves(decomposition_of(result))


def move_list(result: Result) -> str:
    """Two tables, of the nonzero entries of c and of x, with comments that start with #."""
    c, moves = moves_of(result)
    lines = [
        f"# {headline(result)}",
        *["# The ids are those of the state's core."] * bool(result.core),
        "# The decomposition is c + Bx. Start from the computational one, c:",
        "state_id\tre\tim",
        *(f"{index}\t{_parts(entry)}" for index, entry in enumerate(c) if abs(entry) > _ROUNDING),
        "",
        "# Each move then adds x (|parent> - (|child0> + i^phase |child1>) / sqrt(2)), which is 0:",
        "parent\tchild0\tchild1\tphase\tre\tim",
        *("\t".join([*map(str, triple), _parts(amount)]) for *triple, amount in moves),
    ]
    return "\n".join(lines) + "\n"


def _parts(number: complex) -> str:
    return "\t".join(
        f"{part:.15g}" if abs(part) > _ROUNDING else "0" for part in (number.real, number.imag)
    )
