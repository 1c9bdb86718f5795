from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import WORKED_TRIPLES, all_stabiliser_states, stim_amplitudes

from stabcat import InputError, StabiliserState, split
from stabcat.stabiliser.amplitudes import identify, keys_of
from stabcat.stabiliser.counting import lagrangian_count, state_count, subspace_count
from stabcat.stabiliser.numbering import fill_subspace, real_place
from stabcat.stabiliser.state import paulis_of, stabilised_by

WORKED_IDS = [
    *[(1, state_id, text) for state_id, text in enumerate(["+Z", "-Z", "+X", "-X", "+Y", "-Y"])],
    (2, 4, "+IX,+ZI"),
    (2, 20, "+XX,+ZZ"),
    (2, 59, "-YZ,-ZY"),
    (3, 417, "+XZX,+IYZ,-ZIZ"),
    (4, 12345, "-YIII,+IXZI,+IZXI,-IIIZ"),
    (6, 123456789, "+YZIIZZ,-ZYIIIZ,+ZZXIIX,-IIIXZI,+ZIIZYI,-IIZIIZ"),
    (
        10,
        12345678901234567890,
        "-XIIIIIIIYZ,+IXZZZZIZXX,-IIXZZIZZYI,-IIZXZIZZIZ,+IIIIXIIZZX,"
        "-IIZZIXIZXY,+IIIIZZXZZY,+IIZZIIIXYI,-ZIZIZIZZZZ,+IZIIZZZIIZ",
    ),
]

states = st.integers(1, 10).flatmap(
    lambda n: st.integers(0, state_count(n) - 1).map(lambda state_id: StabiliserState(n, state_id))
)


@pytest.mark.parametrize(("n", "state_id", "text"), WORKED_IDS)
def test_worked_ids(n, state_id, text):
    assert ",".join(StabiliserState(n, state_id).generators) == text
    assert StabiliserState.from_generators(*text.split(",")) == StabiliserState(n, state_id)


def test_counts():
    counts = [6, 60, 1080, 36720, 2423520, 315057600, 81284860800]
    real_counts = [4, 24, 240, 4320, 146880, 9694080, 1260230400]
    assert [state_count(n) for n in range(1, 8)] == counts
    assert [state_count(n, real=True) for n in range(1, 8)] == real_counts


@pytest.mark.parametrize("k", range(6))
def test_subspaces_ascend_by_their_reversed_rows(k):
    q, bases = np.empty(5, np.int64), []
    for index in range(subspace_count(5, k)):
        fill_subspace(5, k, index, q)
        bases.append(tuple(q[:k][::-1].tolist()))
    reduced = [
        rows
        for rows in combinations(range(1, 32), k)
        if not any(high >> (low.bit_length() - 1) & 1 for low, high in combinations(rows, 2))
    ]
    assert bases == reduced


@pytest.mark.parametrize("n", [1, 2, 3])
def test_ids_name_every_state_once(n):
    ours = np.array([StabiliserState(n, i).amplitudes for i in range(state_count(n))])
    equal = np.isclose(ours.conj() @ all_stabiliser_states(n).T, 1)
    assert (equal.sum(axis=0) == 1).all()
    assert (equal.sum(axis=1) == 1).all()


def test_real_places_count_the_real_lagrangians_in_order():
    lagrangians = range(lagrangian_count(4))
    real = [i for i in lagrangians if not StabiliserState(4, i << 4).amplitudes.imag.any()]
    places = {i: real_place(4, i) for i in lagrangians if real_place(4, i) >= 0}
    assert places == {lagrangian: place for place, lagrangian in enumerate(real)}


@given(states)
def test_amplitudes_agree_with_stim_and_lead_back_to_the_id(state):
    expected = stim_amplitudes(state.generators)
    assert np.allclose(state.amplitudes, expected)
    assert len(state.support) == 2**state.support_rank
    assert identify(0.3 * np.exp(2j) * expected) == tuple(keys_of(state.n, [state.state_id])[0])


@given(states, st.randoms(use_true_random=False))
def test_any_generators_give_the_same_id(state, random):
    rows = paulis_of(state)
    for _ in range(3 * (state.n - 1)):
        first, second = random.sample(range(state.n), 2)
        rows[first] = rows[first] * rows[second]
    random.shuffle(rows)
    assert np.allclose(stim_amplitudes(map(str, rows)), state.amplitudes)
    assert stabilised_by(rows) == state


@pytest.mark.parametrize(("n", "triple"), WORKED_TRIPLES)
def test_worked_triples(n, triple):
    assert split(StabiliserState(n, triple[0])) == triple


@given(states.filter(lambda state: state.support_rank > 0))
def test_a_split_sums_to_its_parent(state):
    *ids, phase = split(state)
    parent, child0, child1 = (stim_amplitudes(StabiliserState(state.n, i).generators) for i in ids)
    assert np.allclose(parent, (child0 + 1j**phase * child1) / np.sqrt(2))


@pytest.mark.parametrize(
    ("generators", "cause"),
    [
        (["+XI", "+ZI"], "anticommute"),
        (["+XX", "-XX"], "dependent"),
        (["+XX"], "needs 2"),
        (["+XX", "+Z"], "length"),
        (["+XA", "+ZZ"], "not a Pauli"),
        (["+iX"], "imaginary"),
        (["Z" * 11], "1 to 10"),
    ],
)
def test_bad_generators_are_named(generators, cause):
    with pytest.raises(InputError, match=cause):
        StabiliserState.from_generators(*generators)


@pytest.mark.parametrize("state_id", [-1, 60])
def test_an_id_out_of_range_is_refused(state_id):
    with pytest.raises(InputError, match="0 to 59"):
        StabiliserState(2, state_id)
