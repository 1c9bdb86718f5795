"""What the readers saw on their way to floats, so that a state can also be had exactly."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

MOST_ENTRIES = 1 << 16  # of a state that is read exactly
MOST_CHARACTERS = 1 << 24


@dataclass(eq=False)
class Transcript:
    """Filling it in costs next to nothing, and it is looked at only for an exact proof.

    `format_name` is a key of `FORMATS`, or "name" or "object", and `content` the name or text.
    `numbers` are the floats as they were read, and `written` is the `Entries.written` of those.
    """

    format_name: str = ""
    content: Any = None
    run: Any = None  # what a circuit's reader knows
    numbers: np.ndarray | None = None
    written: Any = None
    is_reversed: bool = False  # by --endian little
    has_floats: bool = False  # as an angle, or from arithmetic on the entries
