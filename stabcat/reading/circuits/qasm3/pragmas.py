"""Pragmas and annotations. Braket's `unitary` is a gate, and any that names noise is refused."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ...limits import quoted
from ...source import Source
from ..gates import Gate, of_matrix
from ..refusals import noisy
from .faults import InvalidError, UnsupportedError
from .parsing import operand_node

_UNITARY = re.compile(r"braket\s++unitary\s*+\(\s*+\[(.*)\]\s*+\)([\w\s,$\[\]]++)")
_ROUNDING = 1e-6


def is_known(directive: str, source: Source) -> bool:
    """By the specification, one that is not known may be ignored. Braket's do change a state."""
    words = re.findall(r"[^\W_]+", directive[:200].lower())
    if words[:1] == ["braket"] and words[1:2] in (["unitary"], ["result"], ["verbatim"]):
        return True
    if "noise" in words:
        is_braket = words[:2] == ["braket", "noise"]
        raise noisy(
            source, quoted(re.findall(r"\w+", directive)[:3][-1] if is_braket else directive)
        )
    if words[:1] == ["braket"]:
        raise UnsupportedError(f"the pragma {quoted(directive)}")
    return False


def braket_unitary(pragma: str) -> tuple[Gate, list[Any]] | None:
    """The gate and its operands, or None for another pragma."""
    if not re.match(r"\s*+braket\s++unitary\b", pragma):
        return None
    if not (found := _UNITARY.fullmatch(pragma.strip())):
        raise InvalidError("the unitary pragma takes a matrix and its qubits")
    rows = re.findall(r"\[([^\[\]]*+)\]", found[1].replace("im", "j").replace(" ", ""))
    matrix = np.array([[complex(entry) for entry in row.split(",")] for row in rows])
    operands = [operand_node(operand.strip()) for operand in found[2].split(",")]
    side = 1 << len(operands)
    if matrix.shape != (side, side) or not _is_unitary(matrix):
        raise InvalidError("the pragma's matrix is not a unitary on its qubits")
    return of_matrix(matrix), operands


def _is_unitary(matrix: np.ndarray) -> bool:
    if not np.abs(matrix).max() < 2:
        return False
    return bool(np.abs(matrix.conj().T @ matrix - np.eye(len(matrix))).max() < _ROUNDING)
