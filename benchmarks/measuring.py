"""What the benchmarks share: timing a call or a whole process, and printing a table."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

# A child's peak memory starts from its parent's, so a small process stands in between.
_LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def timed(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[float, Any]:
    """The seconds that a call takes, and what it returns."""
    started = time.perf_counter()
    outcome = function(*arguments, **keywords)
    return time.perf_counter() - started, outcome


def command_cost(*arguments: object) -> Cost:
    """The wall time and peak memory of one whole `stabcat` process, which must succeed."""
    command = [sys.executable, "-m", "stabcat", *map(str, arguments)]
    printed = subprocess.check_output([sys.executable, "-c", _LAUNCHER, *command])
    return Cost(*map(float, printed.split()))


@contextmanager
def scratch_home() -> Iterator[Path]:
    """Point stabcat at an empty store that is deleted afterwards, never at the user's own."""
    for setting in ("STABCAT_DB", "STABCAT_CATALOGUES"):
        os.environ.pop(setting, None)
    with tempfile.TemporaryDirectory(prefix="stabcat-benchmark-") as folder:
        os.environ["STABCAT_HOME"] = folder
        yield Path(folder)


def print_header(*titles: str) -> None:
    """Start a Markdown table, whose rows can then appear as they are measured."""
    print()
    print_row(titles)
    print_row(["---"] * len(titles))


def print_row(cells: Sequence[object]) -> None:
    shown = (_three_figures(cell) if isinstance(cell, float) else str(cell) for cell in cells)
    print("| " + " | ".join(shown) + " |", flush=True)


def _three_figures(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"
