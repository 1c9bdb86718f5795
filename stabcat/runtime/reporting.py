"""Notes and progress, which go to standard error so that standard output holds data alone."""

from __future__ import annotations

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

_LOGGER = logging.getLogger("stabcat")
_SECONDS_BETWEEN_LINES = 5.0


def note(sentence: str) -> None:
    """Tell the user something. The `stabcat` logger redirects or silences these."""
    # WARNING is the lowest level that Python prints when logging has not been configured.
    _LOGGER.warning("%s", sentence)


class Progress(Protocol):
    def __call__(self, done: float, detail: str = "") -> None:
        """Report how much of the total is done, with a few words such as the current bounds."""


@contextmanager
def progress(title: str, total: float | None = None) -> Iterator[Progress]:
    """A live bar on a terminal; elsewhere a note every few seconds, so short jobs stay silent."""
    if sys.stderr is not None and sys.stderr.isatty() and _LOGGER.isEnabledFor(logging.WARNING):
        with _bar(title, total) as report:
            yield report
    else:
        yield _occasional_lines(title, total)


def _occasional_lines(title: str, total: float | None) -> Progress:
    last_line = time.monotonic()

    def report(done: float, detail: str = "") -> None:
        nonlocal last_line
        if time.monotonic() - last_line >= _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            share = f"{done / total:.0%}" if total else ""
            note(f"{title}: {', '.join(filter(None, (share, detail)))}")

    return report


@contextmanager
def _bar(title: str, total: float | None) -> Iterator[Progress]:
    from rich import progress as bars
    from rich.console import Console

    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(bar_width=20),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[detail]}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    ) as display:
        task = display.add_task(title, total=total, detail="")

        def report(done: float, detail: str = "") -> None:
            display.update(task, completed=done, detail=detail)

        yield report


def format_bytes(size: float) -> str:
    """A size in decimal units.

    >>> format_bytes(36_400_000)
    '36.4 MB'
    """
    for unit in ("bytes", "kB", "MB", "GB", "TB", "PB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.0f} EB"
