"""A channel's result from the command line to `verify`, which must trust nothing in it."""

import json
from dataclasses import replace

import numpy as np
import pytest

import stabcat
from stabcat.proofs import channels as proofs
from stabcat.result_store.result import decomposition_of

# It measures Z, and prepares T|+> on 0 and |1> on 1.
MEASURING = np.array([[[0.5**0.5, 0], [0.5 + 0.5j, 0]], [[0, 0], [0, 1]]])


@pytest.fixture
def result():
    return stabcat.robustness(MEASURING, gate=True)


def with_provenance(result, **changes):
    return replace(result, provenance=result.provenance | changes)


def test_it_is_saved_reused_and_verified_by_the_second_search(result):
    again = stabcat.robustness(MEASURING, gate=True)
    assert (again.id, again.reused) == (result.id, True)
    assert again.witness.shape == again.target.shape == (4, 4)
    verdict = stabcat.verify(result.id, input=MEASURING)
    assert (verdict.certified, verdict.search) == (True, "independent")
    assert not stabcat.verify(result.id, input="t").passed


def test_one_state_in_two_forms_is_two_channels():
    forgetting = stabcat.robustness("t", gate=True, noise="white:1")
    dephasing = stabcat.robustness("cs", gate=True, noise="dephasing:0.5")
    assert np.allclose(forgetting.target, dephasing.target)
    assert dephasing.gate == {"qubits": 2, "form": "diagonal"}
    assert stabcat.verify(dephasing).certified


@pytest.mark.parametrize(
    "multipliers",
    [
        None,
        "0",
        [],
        [0, 0, 0],
        [9.0, 9.0, 9.0],
        [0, 0, None],
        [True] * 3,
        [10**400] * 3,
        [1e99] * 3,
    ],
    ids=lambda each: repr(each)[:20],
)
def test_other_multipliers_prove_less(result, multipliers):
    assert not stabcat.verify(with_provenance(result, multipliers=multipliers)).passed


def test_the_terms_of_the_choi_state_do_not_pass_for_the_channels(result):
    state = stabcat.robustness(result.target)
    numbers = {"value": state.value, "lower": state.lower, "upper": state.upper}
    forged = replace(result, terms=state.terms, closed_form=None, **numbers)
    verdict = stabcat.verify(forged)
    assert not verdict.passed
    assert verdict.upper >= result.lower


def test_a_target_that_loses_the_trace_is_refused(result):
    verdict = stabcat.verify(replace(result, target=np.diag([1, 0, 0, 0j])))
    assert "keeps the trace" in verdict.problems[0]


@pytest.mark.parametrize("seed", range(20))
def test_no_weights_prove_less_than_the_value(result, seed):
    terms, marginal = decomposition_of(result), proofs.marginal_paulis("choi", 1)
    moves = np.random.default_rng(seed).normal(size=len(terms)) * 10.0 ** -(seed % 4)
    moved = replace(terms, coefficients=terms.coefficients * (1 + moves))
    assert proofs.upper_bound(result.target, marginal, moved) >= result.lower


@pytest.mark.parametrize(
    ("gate", "noise"),
    [("t", "damping:0.1"), ("cs", "dephasing:0.1"), ("c3z", None), ("ch", None), ("rz:1e-5", None)],
)
def test_its_steps_are_taken_again_and_its_script_runs(gate, noise, capsys):
    result = stabcat.robustness(gate, gate=True, noise=noise)
    assert stabcat.verify(result).certified
    exec(stabcat.render(result, "python"), {})
    assert "Checked" in capsys.readouterr().out


def test_the_script_sees_terms_that_do_not_keep_the_trace(result):
    state = stabcat.robustness(result.target)
    script = stabcat.render(replace(result, terms=state.terms, value=state.value), "python")
    with pytest.raises(AssertionError, match="keep the trace"):
        exec(script, {})


def test_a_scan_finds_where_t_becomes_a_stabiliser_channel(cli):
    done = cli("robustness", "t", "--gate", "--noise", "dephasing:0.14..0.15/2", "--json")
    before, after = map(json.loads, done.stdout.splitlines())
    assert (before["parameters"], after["parameters"]) == ({"noise": 0.14}, {"noise": 0.15})
    assert before["value"] == pytest.approx(0.72 * 2**0.5)
    assert "not a stabiliser channel" in cli("show", before["id"]).stdout
    assert "a stabiliser channel, to within" in cli("show", after["id"]).stdout


def test_export_and_import_keep_the_whole_witness(result, tmp_path):
    stabcat.export_results(tmp_path / "shared")
    stabcat.import_(tmp_path / "shared", home=tmp_path / "other")
    assert stabcat.verify(result.id, home=tmp_path / "other").certified


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("qft:4", "acts on 4 qubits"),
        ("c6z", "acts on 7 qubits"),
        ("c3z --noise damping:0.1", "only dephasing"),
        ("cs --keep 1", "--keep"),
        ("t --method basis", "no method 'basis'"),
        ("t --noise damping:2", "from 0 to 1"),
    ],
)
def test_bad_input_gets_one_sentence(cli, arguments, words):
    done = cli("robustness", "--gate", *arguments.split())
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert words in done.stderr
