"""The columns of a long solve, kept on disk so that the same command resumes after a kill.

They are only a place to start: the resumed run proves its bounds afresh, so a damaged or
foreign file can cost time and nothing else.
"""

from __future__ import annotations

import hashlib
import uuid
from contextlib import suppress
from pathlib import Path

import numpy as np

from ...runtime.reporting import note
from ...stabiliser.counting import lagrangian_count, qubits_of
from ...stabiliser.numbering import real_place


class Checkpoint:
    """The file of one target in a folder; with no folder, nothing is kept."""

    def __init__(self, folder: Path | None, target: np.ndarray) -> None:
        self._n, self._real = qubits_of(len(target)), not np.iscomplexobj(target)
        name = hashlib.sha256(target.dtype.str.encode() + target.tobytes()).hexdigest()[:32]
        self._path = None if folder is None else folder / f"{name}.keys"

    def load(self) -> np.ndarray | None:
        if self._path is None:
            return None
        try:
            keys = np.fromfile(self._path, "<i8").reshape(-1, 2).astype(np.int64)
        except (OSError, ValueError):
            return None
        if not self._names_states(keys):
            return None
        note(f"Resuming from a checkpoint of {len(keys)} states.")
        return keys

    def _names_states(self, keys: np.ndarray) -> bool:
        if not 0 < len(keys) <= 256 << self._n:
            return False
        if not ((keys >= 0) & (keys < (lagrangian_count(self._n), 1 << self._n))).all():
            return False
        return not self._real or all(real_place(self._n, key) >= 0 for key in keys[:, 0])

    def save(self, keys: np.ndarray) -> None:
        if self._path is None:
            return
        partial = self._path.with_suffix(f".{uuid.uuid4().hex}.partial")
        try:
            partial.parent.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(keys.astype("<i8").tobytes())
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
