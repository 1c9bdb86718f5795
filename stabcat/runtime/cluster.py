"""`Workers` on a Dask cluster. Dask schedules and retries; this turns its faults into sentences."""

from __future__ import annotations

import asyncio
import logging
import tempfile
import time
import uuid
import warnings
from collections.abc import Callable, Coroutine, Iterator
from concurrent.futures import Executor, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from ..errors import InputError
from .local_cluster import local_cluster
from .remote_tasks import entry_point, pack, unpack, unshared
from .reporting import note
from .workers import ClusterError, DeadlyTaskError, Workers

try:
    import distributed
except ImportError:
    raise InputError(
        "A scheduler needs Dask, which is not installed; run pip install 'stabcat[dask]'."
    ) from None

_CONNECT_SECONDS = 10.0
_FIRST_WORKER_SECONDS = 10.0
_CLOSE_SECONDS = 2.0
_SECONDS_BETWEEN_CHECKS = 1.0
# Counted, not timed, so that a client which was suspended does not blame the scheduler.
_UNANSWERED_CHECKS = 30
# One task runs, one waits on the worker, and one is on its way there or back.
_TASKS_PER_SLOT = 3
_NOISY_LOGGERS = ("distributed", "distributed.client", "distributed.gc", "tornado.application")


class _DaskExecutor(Executor):
    """Unlike Dask's own executor, this never waits for the scheduler, not even to cancel."""

    def __init__(self, client: Any) -> None:
        self.client = client
        self.address = client.scheduler.address
        self.shared: list[Path] = []
        self._enter = entry_point()

    def submit(self, function: Callable[..., Any], /, *task: Any, **unused: Any) -> Future[Any]:
        self.require_connection()
        packed = pack(function, task, [folder for folder in self.shared if folder.is_dir()])
        # Dask estimates a task's duration from others whose keys start alike.
        key = f"stabcat_{getattr(function, '__name__', 'task').strip('_')}-{uuid.uuid4().hex}"
        return self.start(self._outcome(self.client.submit(self._enter, packed, key=key), task))

    def on_every_worker(self, function: Callable[..., None], *task: Any) -> Future[dict[str, Any]]:
        packed = pack(function, task, [])
        return self.ask(lambda: self.client.run(self._enter, packed, on_error="return"))

    def ask(self, question: Callable[[], Any]) -> Future[Any]:
        """Call a method of the client on its event loop, where it does not block."""

        async def answer() -> Any:
            try:
                return await question()
            except OSError:
                raise self.lost() from None

        self.require_connection()
        return self.start(answer())

    def start(self, coroutine: Coroutine[Any, Any, Any]) -> Future[Any]:
        return asyncio.run_coroutine_threadsafe(coroutine, self.client.loop.asyncio_loop)

    def require_connection(self) -> None:
        if self.client.status != "running":
            raise self.lost()

    def lost(self) -> ClusterError:
        return ClusterError(
            f"The Dask scheduler at {self.address} was lost or gave up the work; "
            "what was saved is kept, so run this again once it is back."
        )

    async def _outcome(self, remote: Any, task: tuple[Any, ...]) -> Any:
        try:
            # Dask fetches many outcomes in one request, which cancelling one must not cancel.
            (reply,) = await asyncio.shield(asyncio.gather(remote, return_exceptions=True))
            failed_on_worker = remote.status == "error"
        finally:
            remote.release()
        if isinstance(reply, distributed.KilledWorker):
            raise DeadlyTaskError(task, deaths=reply.allowed_failures + 1)
        if isinstance(reply, BaseException):
            raise reply if failed_on_worker else self.lost()
        return unpack(reply)


class ClusterWorkers(Workers):
    """Runs tasks on Dask workers. `slots` follows their threads as they come and go."""

    remote = True
    executor: _DaskExecutor
    _checked: float
    _unanswered: int

    def __init__(self, client: Any, local: Workers) -> None:
        super().__init__(_DaskExecutor(client), 0)
        self._local = local
        self._deserted = False
        self._count_threads()
        self._wait_for_a_worker()
        self._on_every_worker(_report_for_work)

    @property
    def local(self) -> Workers:
        return self._local

    def require_shared(self, folder: Path) -> None:
        with tempfile.NamedTemporaryFile(dir=folder, prefix=".probe-") as marker:
            self._on_every_worker(_use_folder, Path(marker.name).absolute())
        self.executor.shared.append(folder.absolute())  # for workers that join later

    def _window(self) -> int:
        return _TASKS_PER_SLOT * self.slots

    def _check_health(self) -> None:
        self.executor.require_connection()
        if time.monotonic() - self._checked < _SECONDS_BETWEEN_CHECKS:
            return
        if not self._threads.done():
            self._checked = time.monotonic()
            self._unanswered += 1
            if self._unanswered >= _UNANSWERED_CHECKS:
                raise self.executor.lost()
            return
        threads = sum(self._threads.result().values())
        if self.slots and not threads and not self._deserted:
            note("The Dask cluster has no workers left; waiting for new ones.")
        self._deserted = not threads
        self.slots = threads or self.slots
        self._count_threads()

    def _count_threads(self) -> None:
        self._threads = self.executor.ask(self.executor.client.nthreads)
        self._checked = time.monotonic()
        self._unanswered = 0

    def _wait_for_a_worker(self) -> None:
        give_up = time.monotonic() + _FIRST_WORKER_SECONDS
        while not self.slots:
            threads = self._await(self.executor.ask(self.executor.client.nthreads))
            self.slots = sum(threads.values())
            if self.slots:
                return
            if time.monotonic() > give_up:
                raise ClusterError(
                    f"The Dask scheduler at {self.executor.address} has no workers; start one "
                    f"with `dask worker {self.executor.address}`, or wait for queued ones."
                )
            time.sleep(0.1)

    def _on_every_worker(self, function: Callable[..., None], *task: Any) -> None:
        for reply in self._await(self.executor.on_every_worker(function, *task)).values():
            if isinstance(reply, OSError):  # that worker has just died
                continue
            if isinstance(reply, ClusterError):
                raise reply
            if isinstance(reply, Exception):
                raise ClusterError(
                    f"A Dask worker cannot run stabcat ({reply!r}); "
                    "give the workers the same Python and packages as here."
                )
            unpack(reply)

    def _await(self, future: Future[Any]) -> Any:
        while not wait([future], _SECONDS_BETWEEN_CHECKS).done:
            self._check_health()
        return future.result()


def _report_for_work() -> None:
    """Reaching this shows that the worker has our version."""


def _use_folder(marker: Path) -> None:
    """Only the client's own file tells its folder from another of the same name."""
    try:
        marker.stat()
    except OSError:
        raise unshared(marker.parent, "see") from None
    try:
        tempfile.TemporaryFile(dir=marker.parent).close()
    except OSError:
        raise unshared(marker.parent, "write to") from None


@contextmanager
def open_cluster(scheduler: Any, local: Workers) -> Iterator[ClusterWorkers]:
    """Use a `distributed.Client`, which stays open, an address, or "local".

    A local cluster has as many workers as `local` has threads.
    """
    with ExitStack() as opened:
        if isinstance(scheduler, distributed.Client):
            if scheduler.status != "running" or scheduler.asynchronous:
                raise InputError("The Dask client is closed or asynchronous; pass a plain new one.")
            client = scheduler
        elif isinstance(scheduler, str) and scheduler.strip():
            opened.enter_context(_quiet_dask())
            if scheduler == "local":
                scheduler = opened.enter_context(local_cluster(local.slots))
            client = opened.enter_context(_connection(scheduler.strip()))
        else:
            raise InputError(
                f'The scheduler must be "local", an address or a distributed.Client, '
                f"not {scheduler!r}."
            )
        yield ClusterWorkers(client, local)


class _TimelyClient(distributed.Client):
    """A client that neither waits long for a scheduler nor lingers when there is none."""

    def start(self, **options: Any) -> None:
        try:
            super().start(**options)
        except BaseException:
            # Left half open, it would hold up Python's exit for 20 s and then print a traceback.
            self.leave()
            raise

    def leave(self) -> None:
        with suppress(OSError):  # a scheduler that is gone cannot say goodbye
            self.close(timeout=_CLOSE_SECONDS)

    async def _start(self, **options: Any) -> Any:
        # Dask's timeout leaves out the handshake, so a port that accepts in silence would hang it.
        return await asyncio.wait_for(super()._start(**options), _CONNECT_SECONDS)


@contextmanager
def _connection(address: str) -> Iterator[Any]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", distributed.versions.VersionMismatchWarning)
            client = _TimelyClient(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ValueError:
        raise InputError(
            f'{address!r} is not a scheduler; give "local" or an address such as tcp://HOST:8786.'
        ) from None
    except Exception:  # whatever else listens on that port can fail the handshake in any way
        raise ClusterError(
            f"No Dask scheduler answers at {address}; check the address, and that it is running."
        ) from None
    try:
        yield client
    finally:
        client.leave()


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs tracebacks for faults that it mends itself, or that we report in a sentence."""
    levels = {logger: logger.level for logger in map(logging.getLogger, _NOISY_LOGGERS)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
