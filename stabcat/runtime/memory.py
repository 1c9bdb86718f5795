"""Refusing a job that cannot fit in memory, before it starts."""

from __future__ import annotations

from pathlib import Path

import psutil

from ..errors import InputError
from .reporting import format_bytes

_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def available_memory() -> int:
    available = int(psutil.virtual_memory().available)
    try:
        return min(available, int(_CONTAINER_LIMIT.read_text()))
    except (OSError, ValueError):  # no container, or one whose limit is "max"
        return available


def require_memory(needed: float, job: str, way_out: str) -> None:
    """Raise "`job` needs about ..., but ... is free; `way_out`." unless `needed` bytes fit."""
    available = available_memory()
    if needed > available:
        raise InputError(
            f"{job} needs about {format_bytes(needed)} of memory, "
            f"but {format_bytes(available)} is free; {way_out}."
        )
