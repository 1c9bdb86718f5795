"""The table of file formats. Each has a module here, which is imported when its mark is seen.

A module has one function, `read(content, source)`. It returns a `Document`, or None if the content
proves to be in some other format. One that fixes its state in full, as a circuit does, returns the
amplitudes instead.
"""

from __future__ import annotations

import re
from importlib import import_module

import numpy as np

from ...errors import InputError
from ..document import Document
from ..source import Source
from ..text.arithmetic import FormulaError
from ..transcript import MOST_CHARACTERS

_HEAD = 100_000  # bytes or characters

# A mark is sought near the start: bytes for a binary format, else text. The first format that
# reads a file has it.
FORMATS: dict[str, bytes | str] = {
    "npy": rb"\A\x93NUMPY",
    "xlsx": rb"\APK\x03\x04",
    "npz": rb"\APK(\x03\x04|\x05\x06)",
    "hdf5": rb"(?s)\A(.{512}|.{1024}|.{2048}|.{4096})?\x89HDF\r\n\x1a\n|\AMATLAB 7\.3",
    # Version 4 has no mark, but starts with a small type code, two sizes, a flag and a length.
    "mat": rb"(?s)\A(.{124}(\0.|.\0)(IM|MI)|[\0-4]\0{3}.{8}[\0\1]\0{3}[\1-c]\0{3})",
    "market": r"(?i)\A\s*%%MatrixMarket",
    "qasm": r"(?i)OPENQASM|include|qreg|qubit",
    "unsupported": "[A-Za-z]",
    "stim": r"(?m)^[ \t]*+[A-Za-z]",
    "octave": r"(?m)^[#%] name: .*\n[#%] type: ",
    "qsharp": r"[0-9] ?i\b[\s|$]{0,99}([0-9.]+ ?%|==)|qs-stateTable",
    "generators": "[XYZ]",
    "json": r"[\[{]",
    "formula": "",
    "table": "",
}
WITH_OWN_ORDER = ("qasm", "stim", "generators")  # of the qubits; each of these is one state


def parsed(content: bytes | str, source: Source) -> Document | np.ndarray | None:
    """What the first format that knows these bytes, or this text, finds in them."""
    head, is_kept = content[:_HEAD], isinstance(content, str) and len(content) <= MOST_CHARACTERS
    for name, mark in FORMATS.items():
        if source.each and name in (*WITH_OWN_ORDER, "formula", "qsharp"):
            continue
        if isinstance(head, type(mark)) and re.search(mark, head):  # type: ignore[arg-type]
            source.transcript.format_name = name
            source.transcript.content = content if is_kept else None
            try:
                found = import_module(f"{__name__}.{name}").read(content, source)
            except FormulaError as error:
                raise InputError(f"{source.at(error.line)}: {error}.") from None
            if found is not None:
                return found
    return None
