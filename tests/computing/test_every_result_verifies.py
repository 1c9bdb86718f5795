"""Whatever is saved verifies, exports and imports, however it was asked for."""

import json
import signal
import sqlite3
from functools import partial

import numpy as np
import pytest
from oracles import random_clifford_image

import stabcat
from stabcat.quantities.extent import Extent
from stabcat.targets.loading import load_target

MEASURES = {
    "extent": stabcat.solve,
    "fidelity": stabcat.fidelity,
    "robustness": stabcat.robustness,
    "generalised": partial(stabcat.robustness, generalised=True),
    "entropy": stabcat.entropy,
    "nullity": stabcat.nullity,
    "rank": partial(stabcat.rank, target=4),
    "sparsify": partial(stabcat.sparsify, error=0.3),
}
FOR_MIXED = {"fidelity", "robustness", "generalised", "entropy"}
WITH_PROOFS = {"extent", "fidelity", "robustness", "rank"}
WITHOUT_TIME_LIMIT = {"nullity", "sparsify"}


def jittered(name, size, seed=0):
    vector = load_target(name, most_qubits=24).state
    vector = (
        vector + size * np.random.default_rng(seed).normal(size=len(vector)) / len(vector) ** 0.5
    )
    return vector / np.linalg.norm(vector)


def states_for(measure):
    rounded = stabcat.amplitudes("t^2").round(7)
    small = ["t*f", "cs", "ghz:2", "haar:2,1", 1j * stabcat.amplitudes("cs"), rounded]
    small.append(random_clifford_image(stabcat.amplitudes("t*f"), 1))
    wide = ["cs*ghz:9", "ghz:9*cs", "ghz:11", "phase:1e-5*ghz:10", "phase:1e-5*t*ghz:10"]
    near = [jittered("ghz:11", 1e-7), jittered("t*ghz:10", 1e-11), jittered("t*ghz:10", 1e-6)]
    mixed = ["ginibre:2,0"] * (measure in FOR_MIXED)
    return (
        small
        + mixed
        + wide * (measure != "sparsify")
        + near * (measure not in ("rank", "sparsify"))
    )


def options_for(measure, state, random):
    options = {"project": random.choice([None, "p"]), "fresh": random.random() < 0.2}
    if measure in FOR_MIXED:
        is_small = len(load_target(state, most_qubits=24).state) <= 4
        options["keep"] = [None, "2,1", "1"][random.integers(3)]
        noises = [None, "damping:0.36", ["dephasing:0.1", "white:0..0.5/2"]]
        options["noise"] = noises[random.integers(3)] if is_small or options["keep"] else None
    if measure in WITH_PROOFS:
        options["exact"] = random.random() < 0.4
    if measure not in WITHOUT_TIME_LIMIT:
        options["time_limit"] = [60, 60, 1e-6][random.integers(3)]
    return options


@pytest.mark.parametrize("measure", MEASURES)
def test_every_saved_result_verifies_exports_and_imports(measure, tmp_path):
    random, function = np.random.default_rng(len(measure)), MEASURES[measure]
    for state in 2 * states_for(measure):
        options = options_for(measure, state, random)
        if random.random() < 0.5:
            given = getattr(function, "keywords", {}) | options
            outcomes = list(stabcat.scan(getattr(function, "func", function), [state] * 2, **given))
        else:
            try:
                outcomes = np.ravel([function(state, **options)])
            except stabcat.ProofError as error:
                outcomes = [error]
        for outcome in outcomes:
            result = outcome.result if isinstance(outcome, stabcat.ProofError) else outcome
            is_own = not result.reused or not (options.get("keep") or options.get("noise"))
            is_own &= not result.reused or len(result.provenance["steps"]) == 0
            verdict = stabcat.verify(result, input=state if is_own else None)
            assert verdict.passed, (result.provenance["input"], options, verdict.problems)
            assert verdict.certified or not result.certified
    stabcat.export_results(tmp_path / "export")
    stabcat.import_(tmp_path / "export", home=tmp_path / "other")
    assert stabcat.results(home=tmp_path / "other") == stabcat.results()
    assert {result.checked for result in stabcat.results()} == {"solved"}
    assert {result.checked for result in stabcat.results(home=tmp_path / "other")} == {"verified"}


def test_an_exact_core_is_taken_before_a_smaller_one_that_is_only_near():
    result = stabcat.solve("phase:1e-5*t*ghz:10")
    assert (result.n, result.certified) == (2, True)


def test_a_failed_proof_does_not_widen_the_bounds_again(monkeypatch):
    def fail(*given):
        raise stabcat.SolverError("None today.")

    monkeypatch.setattr(Extent, "solve_exactly", fail)
    state = jittered("cs*ghz:16", 9e-13)
    first = stabcat.solve(state)
    with pytest.raises(stabcat.ProofError) as failure:
        stabcat.solve(state, exact=True)
    second = failure.value.result
    assert first.upper > first.provenance["core_bounds"]["upper"] * (1 + 2e-10)
    assert (second.lower, second.upper) == (first.lower, first.upper)
    assert stabcat.verify(second).certified


def test_forged_bounds_of_a_core_are_rejected():
    data = stabcat.solve("cs*ghz:9").to_json()
    data["provenance"]["core_bounds"] |= {"value": 1.5, "lower": 1.5, "upper": 1.5}
    assert not stabcat.verify(data).passed


@pytest.mark.parametrize("is_of_an_older_release", [False, True])
def test_what_was_not_checked_is_marked_and_never_reused(
    is_of_an_older_release, monkeypatch, tmp_path, home, cli
):
    monkeypatch.setattr("stabcat.quantities.entropy._QUICK_QUBITS", 2)
    true = stabcat.entropy("haar:3,0", save=False)
    forged = true.to_json() | {"value": 1.25, "lower": 1.25, "upper": 1.25}
    (tmp_path / "forged.json").write_text(json.dumps(forged))
    assert [stabcat.import_(tmp_path / "forged.json").added for _ in range(2)] == [1, 0]
    stabcat.import_(stabcat.delete(true.id).path)
    marks = stabcat.query("select checked, certified from results").to_pylist()
    assert marks == [{"checked": "unchecked", "certified": False}]
    assert "imported as it came" in cli("show", true.id).stdout
    if is_of_an_older_release:
        with sqlite3.connect(home / "results.sqlite") as connection:
            connection.execute("update results set checked = null, certified = 1")
    [in_a_scan] = stabcat.entropy([true.target], each=True, save=False)
    assert in_a_scan.value == pytest.approx(true.value) == stabcat.entropy("haar:3,0").value


def test_a_command_shows_the_parameters_that_it_was_given(cli):
    cli("solve", "t^3", "--project", "B", "--param", "a=1")
    assert "a" not in cli("solve", "t^3", "cs").stdout.splitlines()[0].split()
    assert stabcat.results(project="B")[0].parameters == {"a": 1}


def test_noises_act_in_turn_and_keep_is_given_once(cli):
    run = cli("fidelity", "|1>", "--noise", "damping:1", "--noise", "depolarising:0.5", "--json")
    result = stabcat.Result.from_json(json.loads(run.stdout))
    assert np.allclose(result.target, np.diag([0.75, 0.25]))
    assert result.parameters == {"noise": 1, "noise_2": 0.5}
    assert stabcat.verify(result, input="|1>").certified
    run = cli("fidelity", "ghz:3", "--keep", "1", "--keep", "2")
    assert run.returncode == 2 and "--keep is given twice" in run.stderr


def test_a_file_s_name_is_not_taken_for_steps(tmp_path):
    file = tmp_path / "psi --keep 1"
    file.write_text("1\n2\n3\n5\n")
    assert stabcat.verify(stabcat.fidelity(file), input=file).certified


def test_a_saved_extent_gives_the_generalised_robustness(monkeypatch):
    extent = stabcat.solve("haar:3,0")
    monkeypatch.setattr("stabcat.solvers.robustness.methods.ExtentProblem", None)
    result = stabcat.robustness(1j * extent.target, generalised=True)
    assert result.reused and result.value == pytest.approx(extent.value)
    assert stabcat.verify(result).certified


def test_sigterm_undoes_a_deletion_and_exits_with_130(start):
    saved = stabcat.fidelity("t")
    process = start("delete", saved.id, "--yes", until="deleted/.*")
    process.send_signal(signal.SIGTERM)
    process.send_signal(signal.SIGCONT)
    assert process.wait() == 130 and "Interrupted" in process.stderr.read()
    assert stabcat.results() == [saved]
