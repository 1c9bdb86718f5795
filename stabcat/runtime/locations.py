"""Where stabcat keeps things."""

from __future__ import annotations

import os
from pathlib import Path

from platformdirs import user_data_path

from ..errors import InputError

PathLike = str | os.PathLike[str]


def home_folder(home: PathLike | None = None) -> Path:
    """The given folder, else `STABCAT_HOME`, else the user's data folder. It may not exist yet."""
    chosen = home or os.environ.get("STABCAT_HOME") or user_data_path("stabcat", appauthor=False)
    folder = Path(chosen).expanduser().absolute()
    if os.path.isfile(folder):  # noqa: PTH113 (Path.is_file raises on an unreadable parent)
        raise InputError(f"The home {folder} is a file, but it must be a folder.")
    return folder
