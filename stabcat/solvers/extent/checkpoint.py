"""What a long solve keeps on disk, so that the same command resumes after a kill."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..checkpoint import Checkpoint


class Checkpoints:
    """The master's states, and the witness of a full search that was under way."""

    def __init__(self, folder: Path | None, target: np.ndarray) -> None:
        self.folder = folder
        self.states = Checkpoint(folder, "keys", target)
        self.witness = Checkpoint(folder, "witness", target)
        self._pass: Checkpoint | None = None

    def save_witness(self, witness: np.ndarray) -> None:
        self.discard_witness()
        self.witness.save(witness)

    def keep_pass(self, finished: Checkpoint) -> None:
        """The witness's pass stays as long as the witness does, since later rounds may need it."""
        self._pass = finished

    def discard_witness(self) -> None:
        self.witness.discard()
        if self._pass is not None:
            self._pass.discard()

    def discard(self) -> None:
        self.states.discard()
        self.discard_witness()
