"""Handing kernels to Numba, and telling the user when it compiles. Importing this starts Numba."""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import Context
from functools import cache
from typing import Any

import numba
from numba.core import event, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.types.misc import unliteral
from numba.extending import intrinsic

from .reporting import note

COMPILER_LOCK = global_compiler_lock
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def cached_dispatcher(function: Callable[..., Any], stamp: object) -> Any:
    """Code in the cache is used only if it was stored with the same `stamp`."""
    compiled = None
    with suppress(RuntimeError):  # neither the install nor the user's cache folder can be written
        compiled = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    if compiled is None or not _stamped(compiled, stamp):
        compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    # A caller's constant, even the first value of a counter, would compile a copy of its own.
    template_for = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: template_for([*map(unliteral, args)], kws)
    return compiled


def _stamped(compiled: Any, stamp: object) -> bool:
    """Numba watches only the kernel's own file, so an edit to a callee would leave old code in use.

    The stamp goes where Numba keeps its own, which is private. A Numba that does not write that
    attribute with its index and compare it on loading gets no cache at all.
    """
    with suppress(AttributeError):
        index = compiled._cache._cache_file
        if all(
            "_source_stamp" in f.__code__.co_names for f in (index._save_index, index._load_index)
        ):
            index._source_stamp = (index._source_stamp, stamp)
            return True
    _note_no_cache()
    return False


@cache
def _note_no_cache() -> None:
    note(
        f"stabcat cannot tell whether the cache of Numba {numba.__version__} is up to date, so "
        "every run compiles its kernels again; upgrade stabcat, or install an older Numba."
    )


def inner_dispatcher(function: Callable[..., Any]) -> Any:
    return numba.njit(no_cpython_wrapper=True, _nrt=False, forceinline=True, **_OPTIONS)(function)


def instruction_type(name: str, build: Callable[[Any, Any], Any]) -> Any:
    def define(typing_context: Any, value: Any) -> Any:
        return types.int64(types.int64), lambda _, builder, __, values: build(builder, values[0])

    define.__name__ = name
    instruction = intrinsic(define)
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(instruction)


def _name_of(compilation: Any) -> str:
    function = compilation.data["dispatcher"].py_func
    return f"{function.__module__}.{function.__name__}"


class _FirstCompilation(event.Listener):
    """Numba sends this event only on a cache miss."""

    announced = False

    def on_start(self, compilation: Any) -> None:
        if not self.announced and _name_of(compilation).startswith("stabcat."):
            self.announced = True
            # In a context of its own, the note is not held back with those on a file's states.
            Context().run(
                note,
                "Compiling kernels for this machine; they are cached for later runs, "
                "and `stabcat compile` does them all at once.",
            )

    def on_end(self, compilation: Any) -> None:
        """Numba requires the method, and there is nothing more to say."""


class _Stopwatch(event.Listener):
    """Charges each kernel for its callees too, unless they are cached by themselves."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)
        self._charged: list[str] = []  # a stack, for Numba compiles on one thread at a time
        self._since = 0.0

    def on_start(self, compilation: Any) -> None:
        self._charge()
        is_cached = compilation.data["dispatcher"].stats.cache_path is not None
        self._charged += [_name_of(compilation)] if is_cached else self._charged[-1:] or [""]

    def on_end(self, compilation: Any) -> None:
        self._charge()
        self._charged.pop()

    def _charge(self) -> None:
        before, self._since = self._since, time.thread_time()
        if self._charged and self._charged[-1].startswith("stabcat."):
            self.seconds[self._charged[-1]] += self._since - before


_FIRST_COMPILATION = _FirstCompilation()
event.register("numba:compile", _FIRST_COMPILATION)


@contextmanager
def timed_compiling() -> Iterator[dict[str, float]]:
    """Fills in the processor seconds of each kernel that compiles, in place of the note."""
    before, _FIRST_COMPILATION.announced = _FIRST_COMPILATION.announced, True
    try:
        with event.install_listener("numba:compile", _Stopwatch()) as stopwatch:
            yield stopwatch.seconds
    finally:
        _FIRST_COMPILATION.announced = before
