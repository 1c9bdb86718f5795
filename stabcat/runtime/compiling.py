"""The one way to declare a Numba kernel: cached, free of the GIL, and announced when compiled."""

from __future__ import annotations

from collections.abc import Callable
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
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # not even that folder can be written
        return cast(Function, numba.njit(**options)(function))


def inner_kernel(function: Function) -> Function:
    """Compile a hot part of a kernel, which only kernels call and which allocates nothing.

    It counts no references to its arrays, which would cost more than its own work, and is
    cached as part of its caller.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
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
