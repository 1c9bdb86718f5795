import os
import pickle
import subprocess
import sys

import numpy as np
from numba.core.caching import IndexDataCacheFile

from stabcat.runtime.compiling import Kernel, small_kernel
from stabcat.runtime.numba_dispatch import cached_dispatcher
from stabcat.stabiliser.amplitudes import identify

CALLEE = """
from stabcat.runtime.compiling import kernel
@kernel
def inner(): return {}
"""
CALLER = """
from stabcat.runtime.compiling import kernel
from stabcat.callee import inner
@kernel
def outer(): return inner()
"""
RUN = (
    "import stabcat; stabcat.__path__.append('.'); from stabcat.caller import outer; print(outer())"
)


def test_kernels_are_announced_cached_and_rebuilt_when_a_callee_changes(tmp_path):
    def run():
        environment = {**os.environ, "XDG_CACHE_HOME": str(tmp_path / "cache")}
        environment["PYTHONDONTWRITEBYTECODE"] = "1"
        environment.pop("NUMBA_CACHE_DIR", None)
        done = subprocess.run(
            [sys.executable, "-c", RUN],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            text=True,
        )
        return done.stdout.strip(), "Compiling" in done.stderr

    # A file where the cache would go stops even root from writing beside the source.
    (tmp_path / "__pycache__").touch()
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    (tmp_path / "caller.py").write_text(CALLER)
    assert run() == ("1", True)
    assert run() == ("1", False)
    (tmp_path / "callee.py").write_text(CALLEE.format(2))
    assert run() == ("2", True)


def test_plain_python_gives_way_to_numba_once_the_allowance_is_spent(monkeypatch):
    @small_kernel(lambda values: len(values))
    def total(values):
        return values.sum()

    monkeypatch.setattr(Kernel, "allowance", 10)
    assert [repr(total(np.arange(4))) for _ in range(2)] == ["6", "6"]
    assert not total.was_called
    assert repr(total(np.arange(4))) == "6"
    assert total.compiled.signatures


def test_a_kernel_travels_to_a_worker_by_name():
    assert pickle.loads(pickle.dumps(identify)) is identify


def test_a_numba_whose_cache_cannot_be_stamped_gets_none(monkeypatch):
    def answer():
        return 42

    assert cached_dispatcher(answer, "stamp").stats.cache_path is not None
    monkeypatch.setattr(IndexDataCacheFile, "_load_index", lambda self: {})
    compiled = cached_dispatcher(answer, "stamp")
    assert compiled.stats.cache_path is None and compiled() == 42
