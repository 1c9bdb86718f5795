"""The two ends of reading a file: its bytes, and the `Target` for the numbers found in them."""

from __future__ import annotations

import hashlib
import math
import os
import re
from dataclasses import replace

import numpy as np

from ..reading.normalising import check_amplitudes, norm, reverse_qubits, unit
from ..reading.source import Claim, Source
from ..reading.transcript import MOST_ENTRIES, Transcript
from ..runtime.reporting import note
from .density import state_in
from .target import Target

_WORTH_A_NOTE = 1e-10


def contents_of(
    given: str | os.PathLike[str], read_as: str | None = None, unnamed: Source | None = None
) -> tuple[bytes, Source] | None:
    """The bytes of a file or of "-", or None if there is no such file.

    The source has its name, its folder, and the words of `read_as` or those after a colon. Its
    other fields are those of `unnamed`. Standard input is read once, and then remembered.
    """
    # The readers are imported here, so that a named state does not wait for them.
    from ..reading import files

    unnamed, text = unnamed or Source(""), os.fsdecode(given)
    if given == "-":
        source = replace(unnamed, name="Standard input").told(read_as)
        return files.standard_input_bytes(source), source
    if not (found := files.locate(text)):
        return None
    path, words = found
    name = text.removesuffix(f":{words}") if words else text
    source = replace(unnamed, name=name, folder=path.parent).told(words or read_as)
    if re.search(r"(?i)(?<![a-z])(rhos?|density|dm)(?![a-z])", path.stem):
        source = source.hearing([Claim("hint", None, "is named after one")])
    return files.file_bytes(path, source), source


def target_of(
    numbers: np.ndarray, source: Source, given: str, digest: str, has_own_order: bool | None = False
) -> Target:
    """`numbers` are amplitudes or a density matrix, as they were read."""
    endian = None if has_own_order else source.endian
    vector = numbers if numbers.ndim == 1 else state_in(numbers, source)
    transcript = replace(source.transcript, is_reversed=endian == "little")
    if numbers.size <= MOST_ENTRIES:
        transcript.numbers = numbers
    elif transcript.run is None:
        transcript = Transcript()
    if vector.ndim == 2:
        matrix = reverse_qubits(vector) if endian == "little" else vector
        return Target.of(matrix, given, digest, transcript=transcript)
    check_amplitudes(vector, source.name, source.most_qubits)
    if endian == "little":
        vector = reverse_qubits(vector)
    size = norm(vector)
    if abs(size - 1) > _WORTH_A_NOTE:
        shown = f"{size:.11g}" if math.isfinite(size) else "over 1e308"
        note(f"{source} has norm {shown}, so it was normalised.")
    return Target.of(unit(vector), given, digest, size, transcript=transcript)


def sha256_of(content: str | bytes) -> str:
    data = content.encode(errors="replace") if isinstance(content, str) else content
    return hashlib.sha256(data).hexdigest()
