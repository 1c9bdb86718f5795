import json
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from oracles import stim_amplitudes

import stabcat
from stabcat import InputError, Result, SolverError
from stabcat.computing.batches import compute
from stabcat.quantities.extent import Extent
from stabcat.result_store.certificate import new_certificate
from stabcat.solvers.answer import Answer
from stabcat.stabiliser.decomposition import Decomposition

FIELDS = "id quantity n value lower upper certified closed_form reused target witness terms"
ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.just(10**400) | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(), inner, max_size=2),
)


def test_json_has_the_documented_fields_and_comes_back_unchanged(make_result):
    result = make_result()
    data = json.loads(json.dumps(result.to_json(), allow_nan=False))
    later = ["symmetry", "parameters", "core", "exact", "gate", "counts", "statistics"]
    assert list(data) == [*FIELDS.split(), "provenance", *later]
    assert (data["symmetry"], data["parameters"]) == (None, {})
    assert data["terms"][2]["state_id"] == "59"
    assert data["terms"][2]["generators"] == ["-YZ", "-ZY"]
    assert Result.from_json(data) == result
    assert Result.from_json({**data, "n": 2.0, "added later": 1}) == result
    assert Result.from_json({**data, "lower": 0.5}) != result


@pytest.mark.parametrize(("n", "ids"), [(3, (417, 0, 1079)), (10, (12345678901234567890, 2**66))])
def test_generators_of_the_terms_sum_to_the_target_in_stim(make_result, n, ids):
    result = make_result(n, ids)
    total = sum(term.coefficient * stim_amplitudes(term.generators) for term in result.terms)
    assert np.allclose(total, result.target)


def test_a_rank_is_a_whole_number(make_result):
    assert json.dumps(make_result(is_count=True, quantity="rank").to_json()["value"]) == "3"


def test_provenance_is_complete_and_strict_json(make_result):
    details = {"history": np.array([[0.1, 1.0, np.inf]]), "rounds": np.int64(3)}
    provenance = make_result(details=details, project="p", label="bad\0name\udcff").provenance
    assert json.loads(json.dumps(provenance, allow_nan=False, ensure_ascii=False).encode())
    expected = {
        "input": "sum:0",
        "input_sha256": "0" * 64,
        "method": "by hand",
        "solver": "none",
        "status": "done",
        "catalogue_digest": None,
        "settings": {"gap": 1e-7},
        "project": "p",
        "label": "bad\\x00name\\udcff",
        "seconds": 0.5,
        "history": [[0.1, 1.0, None]],
        "rounds": 3,
    }
    assert {key: provenance[key] for key in expected} == expected
    assert provenance["versions"]["stabcat"] == stabcat.__version__
    assert provenance["versions"]["numpy"] == np.__version__
    assert datetime.fromisoformat(provenance["created_at"]).tzinfo == UTC


def recorded(value, certified):
    answer = Answer(value, value, value, certified, Decomposition(1, (0,), [1]))
    return new_certificate("extent", np.array([1, 0j]), answer, {}, 0)


def test_only_a_certified_value_gets_a_closed_form():
    @dataclass(frozen=True)
    class Told(Extent):
        certified: bool = True

        def solve(self, target, resources):
            return Answer(1.6, 1.6, 1.6, self.certified, Decomposition(1, (0,), [1]))

    options = {"fresh": True, "save": False}
    assert compute(Told(), "t", options).closed_form == "8/5"
    assert compute(Told(certified=False), "t", options).closed_form is None


def test_matrices_are_lists_of_rows(mixed_result):
    data = json.loads(json.dumps(mixed_result.to_json()))
    assert complex(*data["target"][0][1]) == mixed_result.target[0, 1]
    again = Result.from_json(data)
    assert again == mixed_result
    assert np.array_equal(again.witness, mixed_result.witness)


def test_the_symmetry_is_the_solvers():
    answer = Answer(1, 1, 1, True, Decomposition(1, (0,), [1]), symmetry="permutations")
    assert new_certificate("any", np.array([1, 0j]), answer, {}, 0).symmetry == "permutations"


def test_a_failed_solver_yields_no_result():
    with pytest.raises(SolverError):
        recorded(np.nan, False)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("id", "../x"),
        ("quantity", "<b>"),
        ("n", 25),
        ("n", True),
        ("n", 2.5),
        ("value", float("nan")),
        ("upper", "2"),
        ("certified", 1),
        ("target", [[1, 0]] * 3),
        ("target", [[[1, 0]] * 4] * 3 + [[1, 0]]),
        ("witness", [1, 0, 0, 0]),
        ("witness", [[[1, 0]] * 2] * 4),
        ("symmetry", "rotations"),
        ("parameters", {"field": None}),
        ("parameters", {"field": float("nan")}),
        ("terms", [{"state_id": "60", "coefficient": [1, 0], "generators": ["+ZI", "+IZ"]}]),
        ("terms", [{"state_id": 0, "coefficient": [1, 0], "generators": ["+ZI", "+IZ"]}]),
        ("terms", [{"state_id": "0", "generators": ["+ZI", "+IZ"]}]),
        ("provenance", {"seconds": float("inf")}),
        ("provenance", json.loads('{"a":' * 50 + "1" + "}" * 50)),
    ],
)
def test_a_bad_field_is_named(make_result, field, value):
    with pytest.raises(InputError, match=rf"(result's|field) {field}\b"):
        Result.from_json({**make_result().to_json(), field: value})


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from([*FIELDS.split(), "provenance", "symmetry", "parameters"]), ANY_JSON)
def test_any_json_is_refused_or_can_be_written_again(make_result, field, value):
    try:
        result = Result.from_json({**make_result().to_json(), field: value})
    except InputError as error:
        assert len(str(error)) < 300
    else:
        assert Result.from_json(json.loads(json.dumps(result.to_json(), allow_nan=False))) == result
