"""A Dask cluster on loopback that lives as long as one command.

It runs under a process of its own. Started from the caller's process, its workers would import
the caller's script again, and Ctrl-C would kill them before their results were collected.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from .workers import ClusterError

_LOOPBACK = "127.0.0.1"
_SETTINGS = {
    # These measurements cost several per cent of a core, for a dashboard that is not there.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.interval": "5s",
    # Dask's own value makes malloc return every large array to the system and fault it in again.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}


@contextmanager
def local_cluster(workers: int) -> Iterator[str]:
    """Start that many one-thread worker processes, and yield their scheduler's address."""
    with tempfile.TemporaryDirectory(prefix="stabcat-", ignore_cleanup_errors=True) as scratch:
        log = Path(scratch, "log")
        with (
            log.open("wb") as errors,
            subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(workers), scratch],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                start_new_session=True,
            ) as host,
        ):
            try:
                assert host.stdout is not None
                address = host.stdout.readline().decode().strip()
                if not address:
                    cause = log.read_text(errors="replace").strip().rpartition("\n")[2]
                    raise ClusterError(
                        f"The local cluster did not start ({cause or 'it was killed'}); "
                        "leave out the scheduler to use threads."
                    )
                yield address
            finally:
                _kill_with_children(host.pid)


def _kill_with_children(pid: int) -> None:
    """Dask's orderly shutdown waits for running tasks, whose outcomes nobody wants by now."""
    with suppress(psutil.NoSuchProcess):
        host = psutil.Process(pid)
        for process in [host, *host.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                process.kill()


def _serve(workers: int, scratch: str) -> None:
    """Print the address, and serve until standard input closes, as it does if the caller dies."""
    import dask
    from distributed import LocalCluster

    dask.config.set({**_SETTINGS, "temporary-directory": scratch})
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host=_LOOPBACK,
        # Dask serves its health checks here even with no dashboard, by default on port 8787.
        dashboard_address=f"{_LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
        memory_limit=None,
    )
    with cluster:
        print(cluster.scheduler_address, flush=True)
        sys.stdin.read()
    shutil.rmtree(scratch, ignore_errors=True)


if __name__ == "__main__":
    _serve(int(sys.argv[1]), sys.argv[2])
