"""How a result was made, as plain JSON."""

from __future__ import annotations

import math
import platform
import secrets
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import __version__
from ..targets.named import is_named
from .storable_text import storable

if TYPE_CHECKING:
    from ..targets.target import Target

_LIBRARIES = ("numpy", "scipy", "numba", "cvxpy", "clarabel", "pyarrow", "duckdb", "sqlalchemy")
ABOUT_THE_MATRIX = (
    "the density matrix as given, not an experiment; if it was reconstructed from shots, give the "
    "counts to `stabcat robustness` for a bound that allows for their noise"
)


def made_now(details: dict[str, Any], settings: dict[str, Any], seconds: float) -> dict[str, Any]:
    """The provenance of a solver's answer, before anything is known of who asked for it."""
    return plain(
        dict.fromkeys(("method", "solver", "status", "catalogue_digest"))
        | details
        | {"settings": settings, "versions": _versions()}
        | {"created_at": time_stamp(), "seconds": seconds}
    )


def new_id() -> str:
    """Sixteen random hex digits. The first is a letter, so no spreadsheet sees a number."""
    return secrets.choice("abcdef") + secrets.token_hex(8)[1:]


def time_stamp(time: datetime | None = None) -> str:
    return (time or datetime.now(UTC)).isoformat(timespec="microseconds")


def input_of(target: Target) -> dict[str, Any]:
    steps = [fields for step in target.steps if (fields := step.to_json())]
    about = ABOUT_THE_MATRIX if target.was_a_matrix and not is_named(target.given) else None
    given: dict[str, Any] = {"given": target.given, "steps": steps, "about": about}
    given["circuit"] = target.circuit_name
    return {"input": target.name, "input_sha256": target.given_sha256, **given}


def plain(value: Any) -> Any:
    """Strict JSON from Python and NumPy values. A bound that is still infinite becomes null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {storable(key): plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    if isinstance(value, complex):
        return plain([value.real, value.imag])
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int) else storable(value)


@cache
def _versions() -> dict[str, str]:
    versions = {"stabcat": __version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[library] = metadata.version(library)
    return versions
