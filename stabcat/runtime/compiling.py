"""The one way to declare a Numba kernel: cached, free of the GIL, and announced when compiled."""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from inspect import getfile, ismodule
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from .reporting import note

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use. Kernels start no threads: `workers` runs them side by side."""
    options = {"nogil": True, "error_model": "numpy"}
    try:
        # Numba falls back to the user's cache folder when the install is read-only.
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # not even that folder can be written
        return cast(Function, numba.njit(**options)(function))
    # Numba watches only the kernel's own file, so an edit to a callee would leave old code running.
    with suppress(AttributeError):
        index = compiled._cache._cache_file
        index._source_stamp = (index._source_stamp, _import_stamps(function.__module__))
    return cast(Function, compiled)


@cache
def _import_stamps(name: str) -> frozenset[bytes]:
    """A hash of each stabcat module that this one has imported, directly or not."""
    stamps: set[bytes] = set()
    for value in list(vars(sys.modules[name]).values()):
        source = value.__name__ if ismodule(value) else getattr(value, "__module__", None)
        if isinstance(source, str) and source.startswith("stabcat.") and source != name:
            stamps |= {_source_hash(source), *_import_stamps(source)}
    return frozenset(stamps)


@cache
def _source_hash(name: str) -> bytes:
    return hashlib.sha256(Path(getfile(sys.modules[name])).read_bytes()).digest()


def inner_kernel(function: Function) -> Function:
    """Compile a hot part of a kernel, which only kernels call and which allocates nothing.

    It counts no references to its arrays, which would cost more than its own work, and is
    cached as part of its caller.
    """
    options = {
        "no_cpython_wrapper": True,
        "no_cfunc_wrapper": True,
        "_nrt": False,
        "forceinline": True,
    }
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


class _FirstCompilation(event.Listener):
    """Numba sends this event only on a cache miss."""

    announced = False

    def on_start(self, compilation: Any) -> None:
        module = compilation.data["dispatcher"].py_func.__module__
        if not self.announced and module.startswith("stabcat."):
            self.announced = True
            note("Compiling kernels for this machine; they are cached for later runs.")

    def on_end(self, compilation: Any) -> None:
        """Numba requires the method, and there is nothing more to say."""


event.register("numba:compile", _FirstCompilation())
