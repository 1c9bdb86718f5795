"""Stopping a computation early, on a time limit or on Ctrl-C, without losing its work."""

from __future__ import annotations

import errno
import math
import os
import signal
import threading
import time
from types import FrameType
from typing import Any, Self

import numpy as np

from ..errors import InputError

# What a scheduler sends at the end of a job's time, and a terminal when it closes.
_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


def check_time_limit(seconds: float | None) -> None:
    if seconds is not None and not seconds > 0:
        raise InputError(f"The time limit must be a positive number of seconds, not {seconds}.")


class Deadline:
    """A flag that rises when time is up or the user presses Ctrl-C, while used as a context.

    Python code asks `expired`. Kernels are handed `flag` and poll `flag[0]`; on another machine
    that is a copy which never rises, so such a task must be short or have a `task_deadline`.
    A second Ctrl-C raises KeyboardInterrupt at once. SIGTERM and SIGHUP count as a first one,
    however often they come, since a shell or `timeout` passes them on more than once.
    """

    def __init__(self, seconds: float | None = None) -> None:
        check_time_limit(seconds)
        self.flag = np.zeros(1, np.int64)
        self.interrupted = False
        self._seconds = math.inf if seconds is None else seconds
        self._started = time.monotonic()
        self._ended = self._seconds
        self._timer: threading.Timer | None = None
        self._previous_handlers: dict[int, Any] = {}

    @property
    def expired(self) -> bool:
        if self.elapsed >= self._seconds:  # on a busy machine the timer's thread runs late
            self.flag.fill(1)
        return bool(self.flag[0])

    @property
    def reason(self) -> str | None:
        """Why work must stop, as a result's status, or None if it need not."""
        if not self.expired:
            return None
        return "interrupted" if self.interrupted else "time limit"

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        """Seconds left, which is infinite when there is no limit."""
        return 0.0 if self.expired else max(0.0, self._seconds - self.elapsed)

    def remaining_with(self, grace: float) -> float:
        """Seconds left for winding down, which may go on that long after work had to stop."""
        if self.expired:
            self._ended = min(self._ended, self.elapsed)
        return max(0.0, self._ended + grace - self.elapsed)

    def __enter__(self) -> Self:
        if self._seconds < threading.TIMEOUT_MAX:
            self._timer = threading.Timer(self.remaining, self.flag.fill, (1,))
            self._timer.daemon = True
            self._timer.start()
        if threading.current_thread() is threading.main_thread():
            # One that is ignored stays so, as `nohup` wants. None is a handler outside Python.
            heard = [n for n in _ENDINGS if signal.getsignal(n) not in (signal.SIG_IGN, None)]
            for number in (signal.SIGINT, *heard):
                self._previous_handlers[number] = signal.signal(number, self._interrupt)
        return self

    def __exit__(self, *exception: object) -> None:
        self.flag.fill(1)  # releases any kernel that an exception left running
        if self._timer is not None:
            self._timer.cancel()
        for number, handler in self._previous_handlers.items():
            if handler is not None:
                signal.signal(number, handler)

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        if number != signal.SIGINT:
            _leave_closed_terminal()
        elif self.interrupted:
            raise KeyboardInterrupt
        self.interrupted, self._ended = True, min(self._ended, self.elapsed)
        self.flag.fill(1)
        previous: Any = self._previous_handlers.get(number)
        if isinstance(getattr(previous, "__self__", None), Deadline):
            previous(number, frame)  # an enclosing deadline must hear of it too


def _leave_closed_terminal() -> None:
    """Writing to it fails, so even clearing a progress bar would end the run before it saves."""
    for descriptor in (1, 2):
        try:
            os.write(descriptor, b"")
        except OSError as error:
            if error.errno == errno.EIO:
                nowhere = os.open(os.devnull, os.O_WRONLY)
                os.dup2(nowhere, descriptor)
                os.close(nowhere)
