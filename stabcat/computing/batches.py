"""The one computing path: read, reuse, solve, save. A state that fails loses no other."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing, nullcontext
from dataclasses import dataclass, field
from typing import Any

from ..errors import Interrupted, SolverError, StabcatError
from ..quantities.quantity import Quantity
from ..result_store.result import Result
from ..runtime.deadline import Deadline
from ..runtime.reporting import Progress, progress, progress_told_to
from ..runtime.scheduling import open_workers
from ..runtime.workers import ClusterError, Workers
from .admission import check_steps
from .ledger import Ledger, Outcome
from .options import Options
from .points import Point, points_of_each, points_of_one
from .run import Run
from .side_by_side import Reply, Task, on_cluster, on_this_machine

# States go side by side once one of their shape has taken less than this with all the threads.
QUICK_SECONDS = 1.0
_MOST_SMALL_ENTRIES = 1 << 12  # which bounds the memory that all threads together may need


def compute(quantity: Quantity, state: Any, options: Options) -> Result | list[Outcome]:
    """The result of a batch of one state, or the outcomes of the scan that it stands for."""
    run = Run(options)
    check_steps(quantity, run.steps[0])
    outcomes = list(_outcomes(run, [points_of_one(run, quantity, state)]))
    if run.is_scan:
        return outcomes
    if isinstance(outcomes[0], StabcatError):
        raise outcomes[0]
    return outcomes[0]


def compute_each(quantity: Quantity, states: Any, options: Options) -> Iterator[Outcome]:
    run = Run(options)
    check_steps(quantity, run.steps[0])
    return _outcomes(run, points_of_each(run, quantity, states))


def _outcomes(run: Run, groups: Iterable[list[Point]]) -> Iterator[Outcome]:
    batch = _Batch(run, Ledger(run))
    try:
        with closing(batch.work(groups)) as steps:
            for _ in steps:
                yield from batch.ledger.ready()
    except Interrupted:
        raise  # its state is the next in order
    except (KeyboardInterrupt, ClusterError):
        # Results that overtook an unfinished state are still the caller's.
        yield from batch.ledger.rest(
            SolverError("The batch was stopped before this state was finished.")
        )
        raise


@dataclass
class _Batch:
    """Decides what runs where. Its steps pause whenever outcomes may have become ready."""

    run: Run
    ledger: Ledger
    workers: Workers | None = None
    quick_shapes: set[tuple[int, ...]] = field(default_factory=set)

    def work(self, groups: Iterable[list[Point]]) -> Generator[None, None, None]:
        with ExitStack() as resources:
            for points in groups:
                self.ledger.enter(points)
                yield
                if self.ledger.waiting:
                    self.workers = self.workers or self._open_workers(resources)
                    count = len(self.ledger.points)  # one state has its solver's own bar
                    with progress("States", count) if count > 1 else nullcontext() as report:
                        while self.ledger.waiting:
                            yield from self._advance(self.workers, report)

    def _open_workers(self, resources: ExitStack) -> Workers:
        if self.run.saves:  # an unusable store must not cost hours, and is no one state's fault
            self.run.store.prepare()
        threads, scheduler = (self.run.options.get("threads"), self.run.options.get("scheduler"))
        return resources.enter_context(open_workers(threads, scheduler))

    def _advance(self, workers: Workers, report: Progress | None) -> Iterator[None]:
        waiting = self.ledger.waiting
        together: list[int] = []
        for place in waiting:
            if not (workers.remote or self._shape(place) in self.quick_shapes):
                break
            together.append(place)
        if len(together) < 2:
            self._compute_alone(workers, next(iter(waiting)), report)
            yield
            return
        self.ledger.start_together()
        tasks = [self._task(place, workers) for place in together]
        if workers.remote:
            for quantity in {task.quantity for task in tasks}:
                targets = [task.target for task in tasks if task.quantity == quantity]
                quantity.prepare_cluster(targets, self.run.home, workers)
        with closing((on_cluster if workers.remote else on_this_machine)(workers, tasks)) as groups:
            while self._take(groups):
                self._report(report)
                yield

    def _shape(self, place: int) -> tuple[int, ...]:
        return self.ledger.waiting[place].target.state.shape

    def _task(self, place: int, workers: Workers) -> Task:
        request = self.ledger.waiting[place]
        quantity, target, exact = request.quantity, request.target, request.exact.to_prove
        known = self.ledger.reuse.certificates(request) if self.run.reuses else None
        look_up = None if workers.remote else self.run.look_up  # Dask's workers see no store
        return Task(place, quantity, target, self.run.home, known, look_up, exact)

    def _compute_alone(self, workers: Workers, place: int, report: Progress | None) -> None:
        """Give one state all the threads, or all the cluster."""
        request, previous = self.ledger.waiting[place], self.ledger.before(place)
        self._report(report)
        told = progress_told_to(lambda detail: self._report(report, detail))
        try:
            with nullcontext() if report is None else told:
                result = self.run.compute_on(workers, request, previous)
        except ClusterError:
            raise
        except StabcatError as error:
            self.ledger.settle([(place, error)])
            return
        self.ledger.settle([(place, result)], are_saved=True)
        state = request.target.state
        if result.provenance["seconds"] < QUICK_SECONDS and state.size <= _MOST_SMALL_ENTRIES:
            self.quick_shapes.add(state.shape)

    def _take(self, groups: Iterator[list[Reply]]) -> bool:
        """Wait for the next replies and save them. False if there are no more."""
        with Deadline() as saving:  # holds Ctrl-C back until the results are safe
            replies = next(groups, None)
            outcomes = [(reply.place, self._outcome_of(reply)) for reply in replies or ()]
            self.ledger.settle([(place, known) for place, known in outcomes if known is not None])
        if saving.interrupted:
            raise KeyboardInterrupt
        return replies is not None

    def _outcome_of(self, reply: Reply) -> Outcome | None:
        if reply.answer is None:
            self.quick_shapes.discard(self._shape(reply.place))
            return None
        if isinstance(reply.answer, StabcatError):
            return reply.answer
        request = self.ledger.waiting[reply.place]
        try:
            return self.run.result_of(request, reply.answer, reply.seconds)
        except SolverError as error:
            return error

    def _report(self, report: Progress | None, detail: str = "") -> None:
        done, total = len(self.ledger.outcomes), len(self.ledger.points)
        if report is not None:
            report(done, f"{done:,} of {total:,}" + f"; {detail}" * bool(detail))
