"""Arrays that a long run keeps to resume from. A failure to read or write them only costs time.

A proof may rest on them. So the file is sealed with a hash of its content, of all that the run was
asked and of the solvers' own source, and any other file is ignored.
"""

from __future__ import annotations

import hashlib
import io
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from time import monotonic

import numpy as np

from .. import __version__
from ..runtime.reporting import note

_SECONDS_BETWEEN_SAVES = 5.0
_SEAL_BYTES = 32


class Checkpoint:
    """`question` is all that the content depends on. With no folder, nothing is kept."""

    def __init__(self, folder: Path | None, suffix: str, *question: object) -> None:
        self._path, self._saved, self._asked = None, monotonic(), hashlib.sha256(suffix.encode())
        if folder is not None:
            for array in map(np.ascontiguousarray, question):
                self._asked.update(repr((array.dtype.str, array.shape)).encode())
                self._asked.update(array.data)
            self._path = folder / f"{self._asked.hexdigest()[:32]}.{suffix}"

    @property
    def is_due(self) -> bool:
        return self._path is not None and monotonic() - self._saved >= _SECONDS_BETWEEN_SAVES

    def load(self) -> list[np.ndarray]:
        """Empty if there is nothing to trust."""
        with suppress(OSError):
            saved = b"" if self._path is None else self._path.read_bytes()
            if saved and saved[:_SEAL_BYTES] == self._seal(saved[_SEAL_BYTES:]):
                return list(np.load(io.BytesIO(saved[_SEAL_BYTES:]), allow_pickle=False).values())
        return []

    def save(self, *arrays: np.ndarray) -> None:
        """A kill leaves the old content or the new."""
        if self._path is None:
            return
        np.savez(content := io.BytesIO(), *arrays)
        partial, self._saved = self._path.with_suffix(f".{uuid.uuid4().hex}.partial"), monotonic()
        try:
            partial.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(self._seal(content.getvalue()) + content.getvalue())
            partial.replace(self._path)
        except OSError as error:
            note(f"Going on without checkpoints in {partial.parent}: {error.strerror}.")
            self._path = None
            with suppress(OSError):
                partial.unlink()

    def discard(self) -> None:
        if self._path is not None:
            with suppress(OSError):
                self._path.unlink()

    def _seal(self, content: bytes) -> bytes:
        return hashlib.sha256(_program() + self._asked.digest() + content).digest()


def saved_states(checkpoint: Checkpoint) -> np.ndarray | None:
    """The keys that a column generation saved, if it did."""
    for keys in checkpoint.load():
        note(f"Resuming from a checkpoint of {len(keys)} states.")
        return keys
    return None


@cache
def _program() -> bytes:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    return hashlib.sha256(b"".join([__version__.encode(), *sources])).digest()
