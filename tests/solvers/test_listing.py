"""One full search, and the witnesses that come after it."""

import numpy as np
import pytest
from oracles import all_stabiliser_states
from symmetric_states import random_vector

import stabcat
from stabcat.runtime.deadline import Deadline
from stabcat.runtime.scheduling import open_workers
from stabcat.solvers.extent import climber, proving
from stabcat.solvers.extent.listing import Listing
from stabcat.solvers.extent.spaces import FullSpace
from stabcat.solvers.overlaps.search import search


def largest(vector):
    return (np.abs(all_stabiliser_states(4).conj() @ vector) ** 2).max()


def price(first, later, floor=0.8):
    found = search(first, floor, 1000, up_to_symmetry=True)
    with open_workers(1) as workers, Deadline() as deadline:
        return Listing(FullSpace(first), first, found).price(later, 1 + 1e-9, workers, deadline)


def test_a_state_that_was_not_listed_is_found_when_the_witness_moves_towards_it():
    first = random_vector(4, 0)
    first /= np.sqrt(1.2 * largest(first))
    overlaps = all_stabiliser_states(4).conj() @ first
    best = np.abs(overlaps).argmax()
    later = first + 0.09 * all_stabiliser_states(4)[best] * overlaps[best] / abs(overlaps[best])
    assert largest(later) > 1
    assert price(first, later, floor=0.84).search_bound == pytest.approx(largest(later))


@pytest.mark.parametrize("seed", range(6))
def test_a_nearby_witness_is_priced_as_by_brute_force(seed):
    first = random_vector(4, seed)
    first /= np.sqrt(largest(first))
    later = first + 0.05 * random_vector(4, 100 + seed)
    assert price(first, later).search_bound == pytest.approx(largest(later))


def test_a_distant_witness_needs_a_new_pass():
    first, later = random_vector(4, 0), random_vector(4, 1)
    assert price(first / np.sqrt(largest(first)), later / np.sqrt(largest(later))) is None


def test_a_witness_that_lost_a_symmetry_of_the_pass_needs_a_new_one():
    first = random_vector(4, 0)[np.bitwise_count(np.arange(16))]
    first /= np.sqrt(largest(first))
    assert price(first, 0.99 * first) is not None
    assert price(first, 0.99 * first + 1e-4 * random_vector(4, 1)) is None


@pytest.fixture
def missed(monkeypatch):
    """Six qubits are treated as ten are, and climbing overlooks the last violations."""
    violations, missed = climber.Climber.violations, []

    def careless(self, witness, keys, before_pass):
        found = violations(self, witness, keys, before_pass)
        if found.search_bound > 1.1:
            return found
        missed.append(before_pass and found.search_bound > 1.001)
        return found.nothing(0.0, 1)

    monkeypatch.setattr(climber.Climber, "violations", careless)
    monkeypatch.setattr(proving, "_LONG_TASK_QUBITS", 6)
    monkeypatch.setattr(proving, "_LISTING_FLOOR", 0.8)
    monkeypatch.setattr(proving, "_LISTED", 40)
    return missed


def test_one_pass_is_enough_although_climbing_missed_states(missed):
    result = stabcat.solve("haar:6,0", method="search", save=False)
    assert any(missed) and result.provenance["exact_passes"] == 1
    assert result.certified and stabcat.verify(result, independent=True).certified


def test_a_finished_pass_survives_a_crash_in_the_rounds_after_it(missed, monkeypatch, caplog, home):
    def crash(*arguments):
        raise MemoryError

    monkeypatch.setattr("stabcat.solvers.checkpoint._SECONDS_BETWEEN_SAVES", 0)
    with monkeypatch.context() as patch:
        patch.setattr(Listing, "price", crash)
        with pytest.raises(MemoryError):
            stabcat.solve("haar:6,0", method="search")
    with caplog.at_level("INFO", "stabcat"):
        result = stabcat.solve("haar:6,0", method="search")
    assert "Resuming a search" in caplog.text
    assert result.certified and result.provenance["exact_passes"] == 1
    assert not list((home / "checkpoints").iterdir())
