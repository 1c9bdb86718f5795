"""Users' pickles name the modules and hold the fields that their release had."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import stabcat


def pushed(value):
    """Opcodes that build a value, in protocol 2. A pickle has its own two-byte start and stop."""
    return value if isinstance(value, bytes) else pickle.dumps(value, 2)[2:-1]


def new(name, *arguments):
    module, _, kind = name.rpartition(".")
    named = pickle.GLOBAL + f"{module}\n{kind}\n".encode()
    return named + as_tuple(*arguments) + pickle.NEWOBJ


def as_tuple(*entries):
    return pickle.MARK + b"".join(map(pushed, entries)) + pickle.TUPLE


def instance(name, **fields):
    entries = b"".join(pushed(key) + pushed(value) for key, value in fields.items())
    return new(name) + pickle.MARK + entries + pickle.DICT + pickle.BUILD


def loaded(opcodes):
    return pickle.loads(pickle.PROTO + b"\x02" + opcodes + pickle.STOP)


TERM = new("stabcat.result_store.result.Term") + pushed([0, 1 + 0j, ("+Z",)]) + pickle.BUILD
NUMBERS = {"value": 1.0, "lower": 1.0, "upper": 1.0, "certified": True}
RESULT = instance(
    "stabcat.result_store.result.Result",
    id="a1",
    quantity="extent",
    n=1,
    **NUMBERS,
    closed_form="1",
    reused=False,
    target=np.array([1, 0j]),
    witness=np.array([1, 0j]),
    terms=as_tuple(TERM),
    provenance={},
)


def test_a_result_loads_and_works():
    result = loaded(RESULT)
    assert isinstance(result, stabcat.Result)
    assert result.terms == (stabcat.Term(0, 1, ("+Z",)),)
    assert stabcat.Result.from_json(result.to_json()) == result
    assert stabcat.verify(result).certified
    assert "extent" in result._repr_html_()


def test_a_list_of_results_loads():
    results = loaded(new("stabcat.sharing.notebook.ResultList") + RESULT + pickle.APPEND)
    assert type(results) is type(stabcat.results())
    assert "<table" in results._repr_html_()


def test_a_state_loads():
    state = loaded(instance("stabcat.stabiliser.state.StabiliserState", n=2, state_id=20))
    assert state == stabcat.state("ghz:2")


def test_the_named_tuples_load():
    assert loaded(new("stabcat.stabiliser.splitting.Triple", 20, 0, 3, 0)).child1 == 3
    assert loaded(new("stabcat.solvers.moves.Move", 20, 0, 3, 0, 1j)).amount == 1j
    dependent = ("stabcat.solvers.dependent_triples.DependentTriple", (0, 1, 2), (1, 1, -1), "")
    assert isinstance(loaded(new(*dependent)), stabcat.DependentTriple)


DATASET = {"kind": "basis", "path": Path("b"), "digest": "0", "n": 2, "real": False}
REPORTS = {
    "stabcat._verify.Verification": {
        **{"id": "a1", "quantity": "extent", "passed": True, "gap": 1e-7, "problems": ()},
        **NUMBERS,
    },
    "stabcat._catalogues.CatalogueInfo": {
        **{"n": 2, "real_only": False, "states": 60, "triples": 56},
        **{"bytes": 1, "digest": "0", "folders": ()},
    },
    "stabcat._catalogues.CheckReport": {"files": 1, "sampled_triples": 2, "damaged": ()},
    "stabcat.sharing.datasets.outcomes.Export": {
        **{"format": "parquet", "files": (), "bytes": 1, "rows": {}},
        **DATASET,
    },
    "stabcat.sharing.datasets.outcomes.Import": {"added": 1, "already_stored": 0, **DATASET},
}


@pytest.mark.parametrize("name", REPORTS)
def test_a_report_loads(name):
    assert loaded(instance(name, **REPORTS[name])).to_json().keys() >= REPORTS[name].keys()


def test_damage_loads():
    damage = loaded(instance("stabcat._catalogues.Damage", path="a", problem="b", repaired=True))
    assert damage.repaired


@pytest.mark.parametrize("name", ["InputError", "SolverError", "StabcatError", "StoreError"])
def test_an_error_loads(name):
    error = loaded(new(f"stabcat.errors.{name}", "Why."))
    assert type(error) is getattr(stabcat, name)
    assert error.args == ("Why.",)


@pytest.mark.parametrize("name", ["Result", "Term", "StabiliserState", "InputError"])
def test_new_pickles_name_the_released_modules(name):
    released = ("stabcat.result_store.result", "stabcat.stabiliser.state", "stabcat.errors")
    assert getattr(stabcat, name).__module__ in released


@pytest.mark.parametrize("recording", sorted(Path(__file__).parent.glob("pickles-*.pickle")))
def test_what_a_later_release_pickled_loads_and_works(recording):
    things, shown = pickle.loads(recording.read_bytes())
    for name, fields in shown.items():
        assert fields.items() <= things[name].to_json().items()
    assert all(stabcat.verify(result).certified for result in things["results"])
    assert [row.id for row in things["summaries"]] == [each.id for each in things["results"]]
    assert things["summaries"][0].parameters == {"field": 0.5}
    assert [type(error) for error in things["errors"]] == [stabcat.InputError, stabcat.ProofError]
    assert things["functions"] == [stabcat.solve, stabcat.rank_each]
