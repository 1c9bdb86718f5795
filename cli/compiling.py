"""compile."""

import stabcat

from .options import Json, Unused


def compile_(json: Json = False, home: Unused = None, db: Unused = None) -> None:
    """Compile every kernel now, so that no later command has to.

    It is for an image or a shared install, and serves processors of the same model. The cache
    lies beside stabcat, or else in the user's cache folder, or in NUMBA_CACHE_DIR if that is set.

    Example: stabcat compile
    """
    seconds = stabcat.compile()
    if json:
        stabcat.report({"seconds": seconds}, "json")
    elif seconds:
        kernels = f"{len(seconds)} kernel{'s' * (len(seconds) != 1)}"
        print(f"Compiled {kernels} in {sum(seconds.values()):.0f} s; all are now cached.")
    else:
        print("Every kernel was already compiled.")
