"""What the readers saw on their way to floats, so that a state can be read again exactly."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

MOST_ENTRIES = 1 << 16  # of a state that is read exactly
MOST_CHARACTERS = 1 << 24


@dataclass(eq=False)
class Transcript:
    """Filling it in costs next to nothing, and it is looked at only for an exact proof.

    `format_name` is a key of `FORMATS`, or "name" or "object", and `content` the text or object.
    `cells` are those of a table that became numbers. `numbers` are the floats as they were read.
    """

    format_name: str = ""
    content: Any = None
    cells: list[str] = field(default_factory=list)
    run: Any = None  # what a circuit's reader knows
    numbers: np.ndarray | None = None
    is_reversed: bool = False  # by --endian little
    is_rearranged: bool = False  # by labels, so that the cells are not in the entries' order
    has_floats: bool = False  # as an angle, or from arithmetic on the cells

    def add_cells(self, cells: Sequence[str]) -> None:
        if len(self.cells) + len(cells) > 4 * MOST_ENTRIES:
            self.has_floats = True
        else:
            self.cells += cells
