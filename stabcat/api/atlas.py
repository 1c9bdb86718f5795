"""The atlas: proved results that ship with the package. docs/extents.md lists them."""

from __future__ import annotations

from pathlib import Path

from ..datasets import importing
from ..datasets.outcomes import Import
from ..runtime.locations import PathLike

FOLDER = Path(importing.__file__).with_name("atlas_results")


def atlas(
    *, threads: int | None = None, home: PathLike | None = None, db: str | None = None
) -> Import:
    """Verify the shipped results and add them to the store, as the project "atlas".

    It is an ordinary export, so this is `import_` of its folder. Nothing reads it before that.
    """
    return importing.import_path(FOLDER, threads, home, db)
