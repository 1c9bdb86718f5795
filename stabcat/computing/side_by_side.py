"""Whole states as tasks, one thread each: on this machine while they are quick, or on Dask."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..errors import SolverError, StabcatError
from ..quantities.quantity import LookUp, Quantity, Resources
from ..result_store.certificate import Certificate
from ..result_store.reuse import is_same
from ..runtime.blas import ONE_BLAS_THREAD
from ..runtime.deadline import Deadline
from ..runtime.remote_tasks import task_deadline
from ..runtime.reporting import progress_told_to
from ..runtime.scheduling import open_workers
from ..runtime.workers import DeadlyTaskError, Workers
from ..solvers.answer import Answer
from ..targets.target import Target
from .exactness import solved

if TYPE_CHECKING:
    from ..targets.exact.state import ExactState

# A state that is not done by then is given up, to be run again with all the threads.
PATIENCE_SECONDS = 5.0
_SECONDS_WORTH_A_PROCESS = 2.0  # of work that is left, since one takes about a second to start
_SECONDS_IN_A_GROUP = 0.7
_SECONDS_BETWEEN_LOOKS = 0.1
_TIMES_TO_JUDGE_BY = 5


@dataclass(frozen=True, eq=False)
class Task:
    """`known` are the certificates for this state, and `look_up` finds others where it can.

    `exact` is the state about which a proof is wanted, if one is.
    """

    place: int
    quantity: Quantity
    target: Target
    home: Path
    known: list[Certificate] | None
    look_up: LookUp | None = None
    exact: ExactState | None = None

    def saved(self, quantity: type[Quantity], state: np.ndarray) -> Sequence[Certificate]:
        if quantity.name == self.quantity.name and is_same(state, self.target.state):
            return self.known or []
        return [] if self.look_up is None else self.look_up(quantity, state)

    def answer(self, thread: Workers, deadline: Deadline) -> Reply:
        saved = None if self.known is None else self.saved
        with progress_told_to():
            resources = Resources(thread, deadline, self.home, False, saved)
            try:
                answer: Answer | StabcatError = solved(
                    self.quantity, self.target, self.exact, resources
                )
            except StabcatError as error:
                answer = error
        return Reply(self.place, answer, deadline.elapsed)


class _ThisThread(Executor):
    """Handing the short steps of a small state to another thread costs more than they do."""

    def submit(self, function: Callable[..., Any], /, *task: Any, **named: Any) -> Future[Any]:
        done: Future[Any] = Future()
        done.set_result(function(*task, **named))
        return done


class Reply(NamedTuple):
    """`answer` is None if the state proved too slow for one thread."""

    place: int
    answer: Answer | StabcatError | None
    seconds: float


def _in_groups(
    replies: Generator[Reply, None, None], stop: Deadline
) -> Generator[list[Reply], None, None]:
    """Whatever has arrived, about once a second, so that one transaction saves many results.

    A failure is raised after the replies that came before it. `stop` expires when this ends.
    """
    with closing(replies), ThreadPoolExecutor(1, "stabcat-replies") as waiter, _ending(stop):
        coming = waiter.submit(next, replies, None)
        while True:
            group: list[Reply] = []
            end = time.monotonic() + _SECONDS_IN_A_GROUP
            while (left := end - time.monotonic()) > 0 and wait([coming], left).done:
                if coming.exception() or (reply := coming.result()) is None:
                    yield group
                    coming.result()
                    return
                group.append(reply)
                coming = waiter.submit(next, replies, None)
            yield group


@contextmanager
def _ending(stop: Deadline) -> Iterator[None]:
    try:
        yield
    finally:
        stop.flag.fill(1)


def on_this_machine(workers: Workers, tasks: list[Task]) -> Generator[list[Reply], None, None]:
    """Small states spend their time in Python, so a long scan gets a process for each thread.

    It ends early once a state is too slow, and those without a reply are the caller's again.
    """
    from ..runtime.helper_processes import HelperProcesses

    stop, helpers = Deadline(), HelperProcesses()

    def replies() -> Generator[Reply, None, None]:
        times: list[float] = []
        slow = False
        calls = ((_answer_in_time, task, stop, PATIENCE_SECONDS) for task in tasks if not slow)
        for reply in filter(None, workers.run(helpers.call, calls, stop)):
            times.append(reply.seconds)
            if reply.answer is None:
                slow = True
            elif len(times) % _TIMES_TO_JUDGE_BY == 0:
                left = median(times[-_TIMES_TO_JUDGE_BY:]) * (len(tasks) - len(times))
                worthwhile = int(left / _SECONDS_WORTH_A_PROCESS)
                helpers.start(min(workers.slots, worthwhile) - 1)
            yield reply

    with ONE_BLAS_THREAD, closing(_in_groups(replies(), stop)) as groups, closing(helpers):
        for group in groups:  # noqa: UP028 (`yield from` would close them before the helpers)
            yield group


def _answer_in_time(task: Task, stop: Deadline, patience: float) -> Reply:
    finished, cut_short = threading.Event(), threading.Event()

    def watch() -> None:
        while not finished.wait(_SECONDS_BETWEEN_LOOKS):
            if stop.expired or deadline.elapsed > patience:
                cut_short.set()
                deadline.flag.fill(1)

    task.quantity.prepare()
    with Deadline(task.quantity.seconds_allowed) as deadline:
        threading.Thread(target=watch, daemon=True).start()
        try:
            reply = task.answer(Workers(_ThisThread(), 1), deadline)
        finally:
            finished.set()
    answer = reply.answer
    is_proved = isinstance(answer, Answer) and answer.certified and (answer.exact or not task.exact)
    return reply._replace(answer=None) if cut_short.is_set() and not is_proved else reply


def on_cluster(workers: Workers, tasks: list[Task]) -> Generator[list[Reply], None, None]:
    stop = Deadline()
    return _in_groups(_cluster_replies(workers, {task.place: task for task in tasks}, stop), stop)


def _cluster_replies(
    workers: Workers, left: dict[int, Task], stop: Deadline
) -> Generator[Reply, None, None]:
    """Dask blames a worker's death on the tasks queued there too, so suspects rerun alone."""
    suspects: set[int] = set()
    while left and not stop.expired:
        places = [place for place in left if place not in suspects] or [min(left)]
        try:
            for reply in workers.run(_answer_on_dask, [(left[place],) for place in places], stop):
                del left[reply.place]
                yield reply
        except DeadlyTaskError as error:
            suspects.add(error.task[0].place)
            if len(places) == 1:  # too large a state, most likely
                yield Reply(left.pop(places[0]).place, SolverError(str(error)), 0.0)


def _answer_on_dask(task: Task) -> Reply:
    task.quantity.prepare()
    with open_workers(1) as thread, task_deadline(task.quantity.seconds_allowed) as deadline:
        return task.answer(thread, deadline)
