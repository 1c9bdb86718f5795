"""Finding and opening a file, and telling its format by what it holds."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..runtime.reporting import note
from .document import Document
from .formats import WITH_OWN_ORDER, parsed
from .limits import MAX_NUMBERS, most_bytes
from .meaning.states import numbers_in
from .source import Source
from .text.decoding import decode, plain, remembering
from .unpacking import gunzipped

_REFUSED = {
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a pickle, which stabcat never loads",
    (b"\xd0\xcf\x11\xe0",): "an old Excel workbook",
    (b"Octave-1-",): "in Octave's binary format",
    (b"PAR1",): "a Parquet table",
    (b"QISKIT",): "a circuit in Qiskit's QPY format",
}


class Reading(NamedTuple):
    numbers: np.ndarray
    format_name: str

    @property
    def has_own_order(self) -> bool:
        return self.format_name in WITH_OWN_ORDER


def locate(text: str) -> tuple[Path, str | None] | None:
    """The existing path that the text names, with what follows a colon as in psi.npz:name."""
    colons = [place for place, sign in enumerate(text[:4096]) if sign == ":"][:-5:-1]
    for path, words in ((text, None), *((text[:k], text[k + 1 :]) for k in colons)):
        # Unlike Path.exists, this says no to a name that is too long or holds a null.
        if path and os.path.exists(path := os.path.expanduser(path)):  # noqa: PTH110, PTH111
            return Path(path), words
    return None


def file_bytes(path: Path, source: Source) -> bytes:
    if path.is_dir():
        raise InputError(f"{source} is a folder, but a state is one file.")
    try:
        source.check_bytes(path.stat().st_size)
        with path.open("rb") as stream:
            data = stream.read(most_bytes(source.most_qubits) + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"{source} cannot be read: {error.strerror}.") from None
    source.check_bytes(len(data))
    return data


_last_input: tuple[object, bytes] = (None, b"")


def standard_input_bytes(source: Source) -> bytes:
    """What has been read is kept, since several readers may look at it in turn."""
    global _last_input
    if sys.stdin is None:
        raise InputError(f"{source} is closed, so there are no amplitudes to read.")
    is_new = _last_input[0] is not sys.stdin
    data = b"" if is_new else _last_input[1]
    if is_new and sys.stdin.isatty():
        note("Reading amplitudes from the terminal; end them with Ctrl-D.")
    if is_new or not sys.stdin.isatty():
        room = max(0, most_bytes(source.most_qubits) + 1 - len(data))
        more = getattr(sys.stdin, "buffer", sys.stdin).read(room)
        data += more.encode() if isinstance(more, str) else more
    _last_input = sys.stdin, data
    source.check_bytes(len(data))
    return data


def read_bytes(data: bytes, source: Source) -> Reading:
    return _reading(document_of(data, source), source)


def read_text(text: str, source: Source) -> Reading:
    return _reading(document_of(text, source), source)


def _reading(found: Document | np.ndarray, source: Source) -> Reading:
    numbers = numbers_in(found, source) if isinstance(found, Document) else found
    return Reading(numbers, source.transcript.format_name)


def document_of(content: bytes | str, source: Source) -> Document | np.ndarray:
    source.check_counts_words()
    if isinstance(content, bytes):
        content = gunzipped(content, source) if content.startswith(b"\x1f\x8b") else content
        if (found := parsed(content, source)) is not None:
            return found
    if not source.each:
        _check_counts(content, source)  # before decoding doubles the memory
    text = text_of(content, source) if isinstance(content, bytes) else content
    found = parsed(plain(text) if text.isascii() else remembering(text), source)
    assert found is not None  # the last format takes any text
    return found


def text_of(data: bytes, source: Source) -> str:
    """The text in a file that is in none of the binary formats that are read."""
    for marks, kind in _REFUSED.items():
        if data.startswith(marks):
            raise InputError(f"{source} is {kind}; save the amplitudes as .npy or CSV.")
    return decode(data, source.name)


def _check_counts(content: bytes | str, source: Source) -> None:
    """No parser is started on more than the largest matrix has, as indented JSON."""
    commas, lines, lists, maps = (
        content.count(mark) if isinstance(content, str) else content.count(mark.encode())
        for mark in ",\n[{"
    )
    if commas > MAX_NUMBERS + 4096:
        source.check_written(commas, 3, "numbers")
    if lines > 2 * MAX_NUMBERS + 4096:
        source.check_written(lines, 4 if lists or maps else 2, "lines")
