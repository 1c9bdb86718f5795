"""Runs that end at a chosen moment, and what they have shown by then."""

import re
import time

import numpy as np
import pytest
from symmetric_states import SYMMETRIES, ising, random_vector, with_noise

import stabcat
from stabcat.proofs.exact.proof import NotProved
from stabcat.proofs.extent import upper_bound
from stabcat.proofs.plain_search import largest_overlap
from stabcat.runtime.deadline import Deadline
from stabcat.runtime.reporting import progress_told_to
from stabcat.runtime.scheduling import open_workers
from stabcat.solvers.exact import extent as exact_extent
from stabcat.solvers.exact.timing import in_time
from stabcat.solvers.extent import proving, vertex
from stabcat.solvers.extent.methods import ExtentProblem

STATES = {
    "complex": random_vector(6, 0),
    "real": random_vector(7, 0, real=True),
    "symmetric": SYMMETRIES["shift and conjugation"][0](6),
    "product": np.kron(random_vector(4, 0), random_vector(2, 1)),
    "nearly symmetric": with_noise(ising(6, 1.0), 1e-5),
    "nearly a stabiliser state": with_noise(stabcat.amplitudes("ghz:6"), 1e-3),
}


@pytest.fixture(autouse=True)
def no_hurry(monkeypatch):
    """A slow machine gets as far in winding down as a quick one."""
    monkeypatch.setattr(vertex, "_GRACE_SECONDS", 60)
    monkeypatch.setattr(proving, "_WIND_DOWN_SECONDS", 30)


def stopped_after(vector, lines):
    """The answer when time runs out at that line of progress, and the bounds on each line."""
    shown = []

    def tell(line):
        shown.append([float(x) for x in re.search(r"between (\S+) and ([^,]+)", line).groups()])
        deadline.flag.fill(len(shown) >= lines)

    with open_workers(1) as workers, Deadline() as deadline, progress_told_to(tell):
        deadline.flag.fill(lines == 0)
        return ExtentProblem(vector + 0j, 1e-7, workers, deadline).by_search(), shown


@pytest.mark.parametrize("name", STATES)
@pytest.mark.parametrize("work", [1e9, 1])
def test_the_saved_bounds_hold_and_are_no_worse_than_any_that_was_shown(monkeypatch, name, work):
    monkeypatch.setattr(vertex, "_WORK_A_SECOND", work)
    vector = STATES[name]
    for lines in (0, 1, 3, 6, 9):
        cut, shown = stopped_after(vector, lines)
        lowers, uppers = np.array(shown + [bounds for _, *bounds in cut.details["history"]]).T
        assert lowers.max() <= cut.lower * (1 + 1e-12) and cut.upper <= uppers.min()
        assert cut.upper == upper_bound(vector, cut.decomposition)
        assert cut.decomposition.vector() == pytest.approx(vector, abs=1e-6)
        assert len(cut.decomposition) <= vector.nbytes // 8
        with open_workers(1) as workers:
            assert largest_overlap(cut.witness, 1.0, workers) <= 1 + 1e-9


@pytest.mark.parametrize("name", ["complex", "real"])
def test_five_rounds_give_both_bounds_within_a_tenth(name):
    extent, cut = stabcat.solve(STATES[name], save=False).value, stopped_after(STATES[name], 5)[0]
    assert 0.9 * extent < cut.lower < extent < cut.upper < 1.1 * extent


def test_with_no_time_to_shorten_the_terms_stay_and_the_bound_with_them(monkeypatch):
    monkeypatch.setattr(vertex, "_GRACE_SECONDS", 0)
    cut, shown = stopped_after(STATES["real"], 2)
    assert len(cut.decomposition) > 128 and cut.upper <= min(upper for _, upper in shown)


def test_a_long_exact_step_is_ended_by_the_deadline():
    with Deadline(0.3) as deadline, pytest.raises(NotProved, match="cut short"):
        in_time(deadline, 2, time.sleep, 3600)


@pytest.mark.slow
def test_exact_steps_give_the_same_in_a_process_of_their_own(monkeypatch):
    here = stabcat.solve("t^3", exact=True, save=False)
    monkeypatch.setattr(exact_extent, "_QUICK_TERMS", 1)
    assert stabcat.solve("t^3", exact=True, save=False).exact == here.exact
    with pytest.raises(stabcat.ProofError, match="cyclotomic"):
        stabcat.solve([k % 7 + 1j * (k * k % 5) for k in range(16)], exact=True, save=False)
