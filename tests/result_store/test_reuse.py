from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import stim_amplitudes

import stabcat
from stabcat.result_store.candidates import Candidates
from stabcat.result_store.reuse import fingerprint, turned_to
from stabcat.targets.target import Target


def matching(store, quantity, vector):
    return Candidates(store.near(quantity, [vector])).matching(vector, turned_to)


def ask(store, vector, quantity="extent", project=None, label=None, parameters=None, save=True):
    [saved] = matching(store, quantity, vector)
    candidates, target = Candidates(store.near(quantity, [vector])), Target.of(vector, "asked", "1")
    target = replace(target, was_a_matrix=False)
    result, is_new = candidates.filed(saved, project, label, parameters, target)
    store.save_all([result] * (is_new and save))
    return replace(result, reused=True)


def test_the_same_state_gets_the_same_result(store, make_result):
    result = make_result(label="first")
    store.save_all([result, make_result(seed=1), make_result(quantity="rank")])
    for vector in (result.target, result.target * (1 + 3e-16)):
        for names in ({}, {"label": "first"}):
            reused = ask(store, vector, **names)
            assert reused.to_json() == {**result.to_json(), "reused": True}
    assert len(store.saved()) == 3


def test_a_nearby_state_gets_nothing(store, make_result):
    result = make_result()
    store.save(result)
    for other in (result.target + np.array([1e-11, 0, 0, 0]), result.target.conj()):
        assert matching(store, "extent", other) == []


def test_a_shared_fingerprint_is_not_enough(store, make_result, monkeypatch):
    for module in ("rows", "store"):
        monkeypatch.setattr(f"stabcat.result_store.{module}.fingerprint", lambda vector: 0.5)
    results = [make_result(seed=seed) for seed in range(3)]
    store.save_all(results)
    assert matching(store, "extent", results[1].target) == [results[1]]


def test_another_global_phase_gets_a_decomposition_of_that_vector(store, make_result):
    result = make_result()
    store.save(result)
    vector = np.exp(0.7j) * result.target
    reused = ask(store, vector)
    total = sum(term.coefficient * stim_amplitudes(term.generators) for term in reused.terms)
    assert np.abs(total - vector).max() < 1e-14
    assert np.array_equal(reused.target, vector)
    assert np.vdot(reused.witness, vector) == pytest.approx(np.vdot(result.witness, result.target))
    assert (reused.provenance["reused_from"], reused.provenance["input"]) == (result.id, "asked")
    assert stabcat.show(reused.id).to_json() == {**reused.to_json(), "reused": False}
    assert ask(store, vector).id == reused.id
    assert ask(store, result.target).id == result.id
    assert len(store.saved()) == 2


def test_a_new_project_or_label_finds_the_reused_result(store, make_result):
    result = make_result(project="old", label="first")
    store.save(result)
    assert ask(store, result.target, project="new", save=False).provenance["project"] == "new"
    assert stabcat.results(project="new") == []
    for _ in range(2):
        filed = ask(store, result.target, project="new")
        labelled = ask(store, result.target, label="second")
    assert filed.reused and filed.terms == result.terms
    assert [found.id for found in stabcat.results(project="new")] == [filed.id]
    assert [found.id for found in stabcat.results(label="second")] == [labelled.id]
    assert stabcat.results(project="old") == [result]
    assert len(store.saved()) == 3


@given(st.integers(1, 10), st.integers(0, 99), st.floats(-4, 4))
def test_the_fingerprint_ignores_phase_and_moves_no_further_than_the_vector(n, seed, angle):
    vector, step = np.random.default_rng(seed).normal(size=(2, 2**n, 2)) @ [1, 1j]
    vector, step = vector / np.linalg.norm(vector), 1e-13 * step / np.linalg.norm(step)
    assert abs(fingerprint(np.exp(1j * angle) * (vector + step)) - fingerprint(vector)) < 1.1e-13


def test_the_fingerprint_is_the_one_that_stores_hold():
    by_hand = abs(0.6 * np.sqrt(1 / 3) * np.exp(-1j) + 0.8j * np.sqrt(2 / 3) * np.exp(-4j))
    assert fingerprint(np.array([0.6, 0.8j])) == pytest.approx(by_hand, abs=1e-15)


@pytest.mark.parametrize("compute", ["solve", "fidelity"])
@pytest.mark.parametrize("state", ["haar:2,0", "w:3"])
def test_a_reused_result_in_another_phase_verifies(compute, state):
    first = getattr(stabcat, compute)(state)
    again = getattr(stabcat, compute)(np.exp(2j) * first.target)
    assert (first.reused, again.reused, again.value) == (False, True, first.value)
    verdict = stabcat.verify(again.id)
    assert verdict.passed and verdict.certified


def test_new_parameters_get_one_copy(store, make_result):
    store.save(result := make_result(label="first", parameters={"field": 1, "L": 8}))
    for same in (None, {}, {"L": np.int64(8), "field": 1.0}):
        assert ask(store, result.target, parameters=same).id == result.id
    assert ask(store, result.target, label="second", save=False).parameters == {}
    copies = [ask(store, result.target, parameters={"field": field}) for field in (2, "2", 2)]
    assert [copy.parameters["field"] for copy in stabcat.results()] == [1, 2, "2"]
    assert copies[0] == copies[2] and copies[0].provenance["reused_from"] == result.id


def test_a_matrix_is_kept_apart_from_its_transpose_and_from_vectors(store, mixed_result):
    store.save(mixed_result)
    matrix = mixed_result.target
    assert matching(store, "mana", np.asfortranarray(matrix) * (1 + 3e-16)) == [mixed_result]
    assert ask(store, matrix, "mana").id == mixed_result.id
    for other in (matrix.T, -matrix, matrix.ravel(), matrix[0]):
        assert matching(store, "mana", other) == []
