"""The gates that OpenQASM files use without defining them. Qiskit supplies the matrices."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from .gates import Gate, controlled, defined, global_phase, inverse, of_later_matrix, waiting

# qelib1.inc as Qiskit extends it, stdgates.inc, and a few that exporters take for granted.
_QISKIT_NAMES = """
    u u1 u2 u3 p x y z h s sdg t tdg sx sxdg rx ry rz cx cy cz ch cs csdg csx cp cu cu1 cu3 crx cry
    crz swap iswap dcx ecr rxx ryy rzz rzx ccx ccz cswap rccx
"""
_SYNONYMS = {
    "U": "u",
    "CX": "cx",
    "phase": "p",
    "cphase": "cp",
    "rc3x": "rcccx",
    "c3sqrtx": "c3sx",
    "cnot": "cx",
    "ccnot": "ccx",
    "si": "sdg",
    "ti": "tdg",
    "phaseshift": "p",
    "cphaseshift": "cp",
}
_BRAKET_SYNONYMS = {"v": "sx", "vi": "sxdg", "cv": "csx", "prx": "r"} | {
    pair: f"r{pair}" for pair in ("xx", "yy", "zz")
}
_QUANTINUUM_SYNONYMS = {"U1q": "r", "Rz": "rz", "RZZ": "rzz"}


class Known(NamedTuple):
    """A family of gates. `build` takes this many angles."""

    angles: int
    width: int
    build: Callable[..., Gate]


def qiskit_matrix(operation: Any) -> np.ndarray:
    """The matrix with the operation's first qubit most significant, where Qiskit has it least."""
    n, matrix = operation.num_qubits, np.asarray(operation.to_matrix(), complex)
    axes = [*reversed(range(n)), *reversed(range(n, 2 * n))]
    return matrix.reshape((2,) * 2 * n).transpose(axes).reshape(matrix.shape)


@cache
def standard_gates() -> dict[str, Known]:
    names = {name: name for name in _QISKIT_NAMES.split()} | _SYNONYMS
    return {name: _family(meant) for name, meant in names.items()} | {
        "id": Known(0, 1, waiting),
        "u0": Known(1, 1, lambda _: waiting()),
        "delay": Known(1, 1, lambda _: waiting()),
        "gphase": Known(1, 0, global_phase),
        "c3x": Known(0, 4, lambda: controlled(_gate("x"), (1,) * 3)),
        "c4x": Known(0, 5, lambda: controlled(_gate("x"), (1,) * 4)),
        "csxdg": Known(0, 2, lambda: controlled(_gate("sxdg"), (1,))),
        "fswap": Known(0, 2, lambda: _in_turn(_gate("swap"), _gate("cz"))),
    }


@cache
def gates_of(dialect: str) -> dict[str, Known]:
    """Makers give one name different meanings, such as angles counted in turns, or other phases."""
    if dialect == "Braket":
        return standard_gates() | _braket_gates()
    cu3 = {"cu3": Known(3, 2, lambda *angles: controlled(special_u3(*angles), (1,)))}
    if dialect == "Qibo":
        braket = _braket_gates()
        return (
            standard_gates() | cu3 | {name: braket[name] for name in ("gpi", "gpi2", "ms", "prx")}
        )
    if dialect != "Quantinuum":
        return standard_gates()
    own = {name: _family(meant) for name, meant in _QUANTINUUM_SYNONYMS.items()} | {
        "ZZ": Known(0, 2, partial(_gate, "rzz", math.pi / 2)),
        "Rxxyyzz": Known(
            3, 2, lambda *angles: _in_turn(*map(_gate, ("rxx", "ryy", "rzz"), angles))
        ),
    }
    # Its library has early definitions of these two, which are not the gates that they are called.
    known = standard_gates() | cu3 | own
    return {name: gate for name, gate in known.items() if name not in ("c3sqrtx", "c4x")}


def special_u3(theta: float, phi: float, lam: float) -> Gate:
    """With the determinant 1."""
    return _in_turn(_gate("u", theta, phi, lam), global_phase(-(phi + lam) / 2))


def _braket_gates() -> dict[str, Known]:
    return {name: _family(meant) for name, meant in _BRAKET_SYNONYMS.items()} | {
        "i": Known(0, 1, waiting),
        "cphaseshift00": Known(1, 2, partial(_phase_on, 0, 0)),
        "cphaseshift01": Known(1, 2, partial(_phase_on, 0, 1)),
        "cphaseshift10": Known(1, 2, partial(_phase_on, 1, 0)),
        "xy": Known(1, 2, lambda angle: _gate("xx_plus_yy", -angle, 0.0)),
        "pswap": Known(1, 2, _phased_swap),
        "gpi": Known(1, 1, lambda axis: _turned(_gate("x"), axis)),
        "gpi2": Known(1, 1, lambda axis: _gate("r", math.pi / 2, axis)),
        "ms": Known(3, 2, lambda first, second, angle: _turned(_gate("rxx", angle), first, second)),
    }


@cache
def _samples() -> dict[str, Any]:
    from qiskit.circuit.library import get_standard_gate_name_mapping

    return get_standard_gate_name_mapping()


def _family(name: str) -> Known:
    sample = _samples()[name]
    return Known(len(sample.params), sample.num_qubits, partial(_gate, name))


@lru_cache(maxsize=4096)
def _gate(name: str, *angles: float) -> Gate:
    sample = _samples()[name]
    return of_later_matrix(sample.num_qubits, 1, lambda: qiskit_matrix(sample.base_class(*angles)))


def _phase_on(first: int, second: int, angle: float) -> Gate:
    return controlled(global_phase(angle), (first, second))


def _phased_swap(angle: float) -> Gate:
    return _in_turn(_gate("swap"), _phase_on(0, 1, angle), _phase_on(1, 0, angle))


def _in_turn(*parts: Gate) -> Gate:
    return defined(parts[0].width, [(part, range(part.width)) for part in parts])


def _turned(gate: Gate, *angles: float) -> Gate:
    """The gate with each qubit's X axis turned about Z."""
    turns = [(_gate("p", angle), (qubit,)) for qubit, angle in enumerate(angles)]
    back = [(inverse(turn), qubits) for turn, qubits in turns]
    return defined(gate.width, [*back, (gate, range(gate.width)), *turns])
