"""Exact searches that stop part of the way, and go on from a checkpoint."""

import logging
import sys

import numpy as np
import pytest
from symmetric_states import SYMMETRIES, random_vector

from stabcat.reduction.group_finding import find_group
from stabcat.runtime.deadline import Deadline
from stabcat.runtime.scheduling import open_workers
from stabcat.solvers import checkpoint
from stabcat.solvers.extent.methods import ExtentProblem
from stabcat.solvers.fidelity import find_fidelity
from stabcat.solvers.overlaps import pace
from stabcat.solvers.overlaps import search as searching
from stabcat.solvers.overlaps.search import search

VECTOR, FLOOR = random_vector(7, 0), 0.125


class Killed(BaseException):
    pass


@pytest.fixture
def tasks(monkeypatch):
    """The roots of each task run. With `allowed` set, the task after that many kills the run."""

    class Log(list):
        allowed = np.inf

    log, run, save = Log(), searching.search_subtrees, checkpoint.Checkpoint.save

    def counted(*task):
        if len(log) >= log.allowed:
            raise Killed
        log.append(task[1].tolist())
        return run(*task)

    def save_unless_killed(*given):
        if not isinstance(sys.exception(), Killed):
            save(*given)

    monkeypatch.setattr(searching, "search_subtrees", counted)
    for table in (searching._TASKS, searching._COMPLEX_TASKS):
        monkeypatch.setitem(table, 7, (8, 64))
    # A kill leaves only what was saved along the way.
    monkeypatch.setattr(checkpoint, "_SECONDS_BETWEEN_SAVES", 0)
    monkeypatch.setattr(checkpoint.Checkpoint, "save", save_unless_killed)
    return log


def kill(tasks, job, after=3):
    """Returns the roots that were done."""
    tasks.clear()
    tasks.allowed = after
    with pytest.raises(Killed):
        job()
    done = {root for task in tasks for root in task}
    tasks.clear()
    tasks.allowed = np.inf
    return done


@pytest.mark.parametrize("vector", [VECTOR, SYMMETRIES["momentum"][0](7)])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_search_resumes_on_any_number_of_threads(tasks, tmp_path, vector, threads):
    options = {"group": find_group(vector, 1e-12), "checkpoints": tmp_path}
    whole, shares = search(vector, FLOOR, 5000, group=options["group"]), []
    done = kill(tasks, lambda: search(vector, FLOOR, 5000, **options))
    with open_workers(threads) as workers:
        resumed = search(
            vector, FLOOR, 5000, workers, report=lambda share, _: shares.append(share), **options
        )
    assert len(whole) > 50 and sorted(resumed.keys.tolist()) == sorted(whole.keys.tolist())
    assert done and done.isdisjoint(root for task in tasks for root in task)
    assert 0.3 < shares[0] < shares[-1] == 1 and not list(tmp_path.iterdir())


@pytest.mark.parametrize("change", ["vector", "floor", "program", "byte", "length"])
def test_a_checkpoint_of_anything_else_is_not_trusted(tasks, tmp_path, monkeypatch, change):
    vector, floor = VECTOR.copy(), FLOOR
    done = kill(tasks, lambda: search(vector, floor, 5000, checkpoints=tmp_path))
    (file,) = tmp_path.iterdir()
    content = bytearray(file.read_bytes())
    file.unlink()
    if change == "vector":
        vector[5] *= 1 + 1e-15
    elif change == "floor":
        floor *= 0.999
    elif change == "program":
        monkeypatch.setattr(checkpoint, "_program", lambda: b"another version")
    elif change == "byte":
        content[40] ^= 16
    else:
        del content[-24:]
    # The old content goes under the very name that the new search looks for.
    kill(tasks, lambda: search(vector, floor, 5000, checkpoints=tmp_path), after=1)
    (file,) = tmp_path.iterdir()
    file.write_bytes(content)
    search(vector, floor, 5000, checkpoints=tmp_path)
    assert done <= {root for task in tasks for root in task}


def test_a_fidelity_resumes(tasks, tmp_path):
    def fidelity(folder):
        with open_workers(1) as workers, Deadline() as deadline:
            return find_fidelity(VECTOR, workers, deadline, folder)

    whole = fidelity(None)
    roots = sum(map(len, tasks))
    kill(tasks, lambda: fidelity(tmp_path), after=5)
    resumed = fidelity(tmp_path)
    assert resumed.certified and resumed.value == whole.value
    assert sum(map(len, tasks)) < roots and not list(tmp_path.iterdir())


def test_an_extent_resumes_its_exact_pass(tasks, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("stabcat.solvers.extent.proving._LIVE_BOUND_SHARE", 0)
    vector = random_vector(7, 0, real=True) + 0j

    def extent(folder):
        with open_workers(1) as workers, Deadline() as deadline:
            return ExtentProblem(vector, 1e-7, workers, deadline, folder).by_search()

    whole = extent(None)
    kill(tasks, lambda: extent(tmp_path), after=len(tasks) - 3)
    with caplog.at_level(logging.WARNING):
        resumed = extent(tmp_path)
    assert "Resuming a search" in caplog.text and resumed.details["rounds"] == 1
    assert resumed.certified and resumed.value == pytest.approx(whole.value, rel=1e-7)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_search_resumes_on_a_cluster(tmp_path, caplog):
    vector = random_vector(8, 0)
    whole = search(vector, 0.09, 5000)

    def stop_half_way(share, found):
        if share > 0.4:
            raise Killed

    with open_workers(2, "local") as workers, caplog.at_level(logging.WARNING):
        with pytest.raises(Killed):
            search(vector, 0.09, 5000, workers, checkpoints=tmp_path, report=stop_half_way)
        resumed = search(vector, 0.09, 5000, workers, checkpoints=tmp_path)
    assert "Resuming a search" in caplog.text
    assert len(whole) > 10 and sorted(resumed.keys.tolist()) == sorted(whole.keys.tolist())


def test_the_time_left_counts_only_this_runs_progress(monkeypatch):
    clock = iter([0, 0, 10, 600])
    monkeypatch.setattr(pace, "monotonic", lambda: next(clock))
    timed = pace.Pace()
    assert [timed.left(share) for share in (0.5, 0.6, 0.75)] == [
        "",
        ", about 40 s left",
        ", about 10 min left",
    ]
