"""What the text of a Stim circuit shows before Stim is asked: that it is one."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ..source import Source
from .limits import STIM_TAG_OR_COMMENT
from .pasting import unwrapped

if TYPE_CHECKING:
    from .circuit import Circuit

_INSTRUCTION = re.compile(
    r"""\} | [a-z]\w*+ (?:\([^()]*+\))?
        (?: [\s*]++ (?: !?[xyz]?[0-9]++ | (?:rec|sweep)\[-?[0-9]++\] ) )*+ \s*+ \{?""",
    re.VERBOSE | re.IGNORECASE,
)
# I, E and most small letters prove nothing, since a table might have them as labels.
_TELLTALE = re.compile(
    r"""(?: H | (?-i:[SXYZRMT]) | M?R[XYZ] | M(?:R|[XYZ]{1,2}|PP)
        | (?:[XYZ]?C[XYZ]|CNOT|I?SWAP|[ST]PP|CC[XZ])\w*
        | (?:SQRT|[HSC])_\w+ | T_DAG | R_(?:[XYZ]{1,2}|PAULI) | U3?(?=\()
        | QUBIT_COORDS | REPEAT | DEPOLARIZE[12] | [XYZ]_ERROR )
        (?:\([^()]*+\))? \s++ !?[XYZ]?[0-9] | TICK\b""",
    re.VERBOSE | re.IGNORECASE,
)
_TAGGED = re.compile(r"^[ \t]*+I\[(?:R_[XYZ]|U3)\(", re.MULTILINE)
_ENOUGH_TO_TELL = 20  # lines


def is_stim(text: str) -> bool:
    """Whether the text starts with instructions, such as "CX 0 1".

    >>> is_stim("H 0\\nCX 0 1"), is_stim("X0 X1\\nZ0 Z1"), is_stim("x 1\\n0.6 0.8")
    (True, False, False)
    """
    head = text if len(text) < 100_000 else text[:100_000].rpartition("\n")[0]
    lines = [line.strip() for line in STIM_TAG_OR_COMMENT.sub("", head).split("\n") if line.strip()]
    first = lines[:_ENOUGH_TO_TELL]
    is_told = any(map(_TELLTALE.match, lines)) or bool(_TAGGED.search(head))
    return is_told and all(map(_INSTRUCTION.fullmatch, first))


def stim_text_circuit(text: str, source: Source) -> Circuit | None:
    if not is_stim(text := unwrapped(text)):
        return None
    from .from_stim import stim_circuit

    return stim_circuit(text, source)
