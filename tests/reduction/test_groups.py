import numba
import numpy as np
import pytest
from oracles import random_clifford_image
from symmetric_states import SYMMETRIES, fixed_by, ising, permuted, random_vector, shift, with_noise

import stabcat
from stabcat.reduction.group_finding import find_group
from stabcat.reduction.structure import find_structure
from stabcat.solvers.overlaps.closest import closest_state
from stabcat.solvers.overlaps.cover import branch_code, lift
from stabcat.solvers.overlaps.orbits import enter_branch, first_of_orbits, new_orbits
from stabcat.solvers.overlaps.search import search
from stabcat.stabiliser.pauli_action import apply_pauli


def extent(vector):
    return stabcat.solve(vector, "search", fresh=True, save=False, threads=1)


@pytest.mark.parametrize("name", SYMMETRIES)
@pytest.mark.parametrize("seed", range(3))
def test_a_symmetry_is_found_in_any_order_of_the_qubits(name, seed):
    build, order = SYMMETRIES[name]
    vector = permuted(build(6), np.random.default_rng(seed).permutation(6))
    structure = find_structure(np.exp(1j * seed) * vector)
    assert structure.groups[0].order == order and structure.error < 1e-13


@pytest.mark.parametrize("size", [1e-11, 1e-8, 1e-3])
def test_a_broken_symmetry_is_found_only_within_the_tolerance(size):
    vector = with_noise(SYMMETRIES["momentum"][0](6), size)
    assert find_group(vector, size / 3).order == 1
    group = find_group(vector, 3 * size)
    assert group.order == 6 and group.fixes(group.average(vector))


def test_a_ring_is_told_from_all_permutations_however_close_it_is_to_them():
    vector = stabcat.amplitudes("f^9") + 1e-8 * fixed_by(shift(9))
    assert find_group(vector / np.linalg.norm(vector), 1e-12).order == 9


def test_a_group_is_found_where_no_pair_of_qubits_shows_it():
    """In a ring of controlled-Z gates, every marginal of two qubits is maximally mixed."""
    bits = np.arange(2**7)[:, None] >> np.arange(7) & 1
    vector = (-1.0) ** (bits * np.roll(bits, 1, axis=1)).sum(axis=1) / 2**3.5
    assert find_group(vector, 1e-12).order % 14 == 0


@pytest.mark.parametrize("name", SYMMETRIES)
def test_the_basis_spans_what_the_group_fixes(name):
    (group,) = find_structure(SYMMETRIES[name][0](6)).groups
    vector = random_vector(group.size.bit_length() - 1, 5, group.real)
    coordinates = vector @ group.basis.conj()
    coordinates = coordinates.real if group.conjugates else coordinates
    assert group.basis @ coordinates == pytest.approx(group.average(vector), abs=1e-12)


@numba.njit
def compiled_lift(m, branch, child, vector):
    lift(m, branch, child, vector)


@pytest.mark.parametrize("kind", range(5))
def test_a_frame_follows_the_projection(kind):
    """Each of a child's Paulis must act on the lifted vector as its image in the frame does."""
    branch, child = branch_code.py_func(kind, 0b101, 1), random_vector(4, kind)
    orbits = new_orbits(5, 5, (1 << np.arange(10))[None])
    assert enter_branch.py_func(5, 5, branch, branch, orbits)

    def lifted(vector):
        into = np.empty(32, complex)
        compiled_lift(5, branch, vector, into)
        return into

    for bit in range(8):
        moved = apply_pauli(int(orbits.frames[4, bit]), lifted(child))
        assert abs(np.vdot(moved, lifted(apply_pauli(1 << bit, child)))) == pytest.approx(1)


def test_a_shift_spares_branches_of_the_root():
    group = find_group(fixed_by(shift(6)), 1e-12)
    roots = np.array([branch_code.py_func(0, mask, 0) for mask in range(16)])
    # The necklaces of six beads that hold both colours.
    assert len(first_of_orbits(6, 5, group.pauli_maps, roots)) == 12


@pytest.mark.parametrize("name", SYMMETRIES)
@pytest.mark.parametrize(("n", "decay"), [(6, 1), (6, 0.4), (7, 1)])
def test_skipping_branches_loses_no_orbit(name, decay, n):
    """With decay, the best states have small supports and so many paths each."""
    structure = find_structure(SYMMETRIES[name][0](n))
    (vector,), (group,) = structure.factors, structure.groups
    vector = group.average(vector * decay ** np.bitwise_count(np.arange(len(vector))))
    everything = search(vector, 0.0, 1000)
    threshold = everything.floor * (1 + 1e-9)
    orbits = search(vector, threshold, 1000, up_to_symmetry=True, group=group)
    wanted = everything.values[everything.values > threshold]
    assert len(orbits) < len(wanted) or name == "F"  # which takes few branches to others
    assert np.abs(wanted[:, None] - orbits.values).min(axis=1).max() < 1e-13


def test_a_group_that_does_not_fix_the_vector_is_not_used():
    vector = fixed_by(shift(6))
    group, broken = find_group(vector, 1e-12), with_noise(vector, 1e-9)
    assert len(search(broken, 0.15, 5000, group=group)) == len(search(broken, 0.15, 5000))


@pytest.fixture
def stays_hidden(monkeypatch):
    """So that a Clifford image is solved with no symmetry, as a check on the solve with it."""
    monkeypatch.setattr("stabcat.reduction.structure._HIDING_QUBITS", 11)


@pytest.mark.parametrize("name", ["real shift", "reflection and H", "critical ring"])
def test_the_closest_state_is_as_close_with_the_symmetry_hidden(name, stays_hidden):
    vector = SYMMETRIES[name][0](8)
    seen, hidden = closest_state(vector), closest_state(random_clifford_image(vector, 0))
    assert hidden.structure["symmetries"] == 1
    assert seen.structure["symmetries"] > 1 or seen.structure["qubits_removed"]
    assert seen.search_bound == pytest.approx(hidden.search_bound, rel=1e-11)
    assert abs(np.vdot(seen.state, vector)) ** 2 == pytest.approx(seen.search_bound, rel=1e-11)


@pytest.mark.parametrize(
    ("name", "size"),
    [(name, 0) for name in SYMMETRIES]
    + [
        (name, size)
        for name in ("momentum", "reflection and conjugation", "critical ring")
        for size in (1e-12, 1e-9, 1e-7, 1e-5, 1e-3)
    ],
)
def test_the_extent_is_the_same_with_the_symmetry_hidden(name, size, stays_hidden):
    vector = with_noise(SYMMETRIES[name][0](6), size)
    seen, hidden = extent(vector), extent(random_clifford_image(vector, 1))
    assert not hidden.provenance["structure"]["symmetric"]
    assert seen.provenance["structure"]["symmetric"] or size > 1e-9
    assert seen.certified and hidden.certified and len(seen.terms) <= 128
    assert max(seen.lower, hidden.lower) <= min(seen.upper, hidden.upper) * (1 + 1e-12)
    total = sum(
        term.coefficient * stabcat.amplitudes(f"id:6,{term.state_id}") for term in seen.terms
    )
    assert total == pytest.approx(seen.target, abs=1e-9)
    assert stabcat.verify(seen, independent=True).certified


@pytest.mark.parametrize(
    ("n", "field", "tilt", "value"),
    [(8, 1.0, 0.0, 3.1292755), (9, 1.0, 0.0, 3.6931866), (9, 1.05, 0.5, 3.2268807)],
)
def test_ising_rings_have_the_extent_that_a_solver_without_groups_found(n, field, tilt, value):
    result = extent(ising(n, field, tilt))
    assert result.certified and result.value == pytest.approx(value, abs=1e-7)
    assert result.provenance["structure"]["symmetries"] == 2 * n
    assert stabcat.verify(result).certified
