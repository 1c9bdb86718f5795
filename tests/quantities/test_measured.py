"""Bounds from counts: their coverage, and their way through the store, `verify` and the CLI."""

import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from simulated_counts import CCZ, GHZ, T, drawn, noisy, probabilities, simulated

import stabcat
from stabcat.proofs.counts import Shots
from stabcat.quantities.measured_robustness import MeasuredRobustness
from stabcat.solvers.counts import witness

UNSAVED = {"fresh": True, "save": False, "threads": 1}
COUNTS = simulated([3, 1, 1 + 1j, 2j], 1000, 0.1)
REVERSED = {basis: {k[::-1]: seen[k] for k in seen} for basis, seen in COUNTS.items()}


@pytest.fixture
def file(tmp_path):
    def written(counts, name="counts.json"):
        (tmp_path / name).write_text(json.dumps(counts))
        return tmp_path / name

    return written


@pytest.mark.parametrize(
    ("vector", "noise", "shots", "runs"),
    [
        (T, 1 - 0.5**0.5, 10, 60),
        (T, 1 - 0.5**0.5, 1000, 60),
        (GHZ, 0, 1000, 20),
        (GHZ, 0.1, 10, 20),
    ],
)
def test_a_mixture_of_stabiliser_states_is_seldom_called_magic(vector, noise, shots, runs):
    table, rng = probabilities(noisy(vector, noise)), np.random.default_rng(0)
    results = [stabcat.robustness(drawn(table, shots, rng), **UNSAVED) for _ in range(runs)]
    assert sum(result.lower > 1 for result in results) <= 0.05 * runs
    assert all(result.statistics["consistent"] for result in results)


def test_magic_is_found_from_all_bases_from_a_few_and_from_shadows():
    truth = stabcat.robustness(noisy(CCZ, 0.1), **UNSAVED).value
    assert 2.05 < stabcat.robustness(simulated(CCZ, 1000, 0.1), **UNSAVED).lower < truth
    assert 1.3 < stabcat.robustness(simulated(T, 2000, bases="XY"), **UNSAVED).lower < 2**0.5
    rng = np.random.default_rng(0)
    shadows = drawn(
        probabilities(noisy(np.kron(CCZ, T))), rng.multinomial(2000, [1 / 81] * 81), rng
    )
    result = stabcat.robustness(shadows, **UNSAVED)
    assert 1.5 < result.lower < 3.44 and stabcat.verify(result).passed


@pytest.mark.parametrize("seed", range(6))
def test_a_shot_or_two_give_the_bound_1(seed):
    result = stabcat.robustness({"XY": {"01": 1}, "ZZ": {"00": 1}}, seed=seed, **UNSAVED)
    assert result.lower == 1 and stabcat.verify(result).passed


def test_the_witness_does_not_depend_on_the_judging_outcomes(monkeypatch):
    choosing, witnesses = Shots.of(COUNTS), []
    for vector in [1, 0, 0, 0], [3, 1, 1 + 1j, 2j]:
        parts = choosing, Shots.of(simulated(vector, 3000))
        monkeypatch.setattr(f"{MeasuredRobustness.__module__}.split", lambda *_, parts=parts: parts)
        witnesses.append(stabcat.robustness(simulated(vector, 4000), **UNSAVED).witness)
    assert (witnesses[0] == witnesses[1]).all() and np.ptp(np.linalg.eigvalsh(witnesses[0])) > 1


def test_a_readout_that_favours_0_is_covered_only_by_the_systematic_error():
    biased = {
        b: row @ [[1, 0], [0.04, 0.96]] for b, row in probabilities(noisy([1, 0], 0.01)).items()
    }
    counts = drawn(biased, 10**6, np.random.default_rng(0))
    naive = stabcat.robustness(counts, **UNSAVED)
    assert naive.lower > 1.05 and 0 < naive.statistics["critical_systematic"] < 0.02
    assert stabcat.robustness(counts, systematic=0.02, **UNSAVED).lower == 1


def test_the_result_has_the_promised_fields_and_a_sentence(cli, file):
    run = cli("robustness", file(COUNTS), "--json", "--confidence", 0.99, "--seed", 3)
    saved = json.loads(run.stdout)
    assert run.returncode == 0 and saved["quantity"] == "measured_robustness"
    assert (
        saved["value"] == saved["lower"] > 1 and saved["upper"] is None and not saved["certified"]
    )
    stated = {"confidence": 0.99, "systematic": 0, "shots": 9000, "seed": 3, "consistent": True}
    assert saved["counts"] == COUNTS and stated.items() <= saved["statistics"].items()
    shown = cli("show", saved["id"]).stdout
    assert "From 9,000 shots in 9 Pauli bases" in shown and "with 99% confidence" in shown
    assert "before looking" in shown and "falls to 1" in shown and "certified" not in shown


def test_inconsistent_counts_get_no_bound_but_the_way_out(cli, file):
    run = cli("robustness", file(REVERSED))
    assert run.returncode == 1 and "--read-as reversed-outcomes" in run.stdout
    [result] = stabcat.results()
    least = result.statistics["least_systematic"]
    assert result.lower == 1 and f"--systematic {least}" in run.stdout
    assert stabcat.verify(result).passed
    for error, code in (least, 0), (0.85 * least, 1):
        assert cli("robustness", file(REVERSED), "--systematic", error).returncode == code
    assert stabcat.robustness(REVERSED, read_as="reversed-outcomes").counts == COUNTS
    assert cli("entropy", file(REVERSED)).returncode == 1

    wider = {"Z" + basis: {k + "0": seen[k] for k in seen} for basis, seen in REVERSED.items()}
    assert stabcat.robustness(wider, keep=[2, 3]).statistics["fits_reversed"]
    drifted = COUNTS | simulated([1, 0, 0, 0], 1000, bases=["ZZ"])
    assert stabcat.robustness(drifted).statistics["fits_reversed"] is False


def test_kept_qubits_read_from_the_wrong_end_are_pointed_out(cli, file):
    counts = simulated([0, 3, 1, 0, 2j, 0, 0, 1], 1000, 0.1)
    backwards = {basis: {k[::-1]: seen[k] for k in seen} for basis, seen in counts.items()}
    told = "--read-as", "reversed-outcomes"

    def warning(given, *options):
        return cli("robustness", file(given), "--keep", "1,2", *options).stderr

    assert "use --read-as reversed-outcomes" in warning(backwards)
    assert "leave out --read-as reversed-outcomes" in warning(counts, *told)
    assert "reversed" not in warning(counts) + warning(backwards, *told)

    # Read backwards, these would pass the test of consistency, but they are not backwards.
    drifted = counts | simulated([1] + [0] * 7, 1000, bases=["ZZX", "ZZY", "ZZZ"])
    statistics = stabcat.robustness(drifted, keep=[1, 2]).statistics
    assert not statistics["consistent"] and not statistics["fits_reversed"]


def test_a_bound_of_1_names_the_error_that_was_allowed(cli, file):
    shown = " ".join(cli("robustness", file(COUNTS), "--systematic", 0.4).stdout.split())
    assert "already 1 at an error of 0.4" in shown and "within 0.4 of ideal" in shown


def test_reuse_needs_the_same_counts_and_settings():
    first = stabcat.robustness(COUNTS)
    assert stabcat.robustness(COUNTS, time_limit=100) == replace(first, reused=True)
    doubled = {basis: {k: 2 * seen[k] for k in seen} for basis, seen in COUNTS.items()}
    others = [{"seed": 1}, {"confidence": 0.9}, {"systematic": 0.01}]
    assert not any(stabcat.robustness(COUNTS, **other).reused for other in others)
    assert not stabcat.robustness(doubled).reused
    assert stabcat.robustness(COUNTS, fresh=True).lower == first.lower


def test_a_search_that_is_cut_short_gives_a_true_bound_and_is_not_reused(monkeypatch):
    def price_once(weights, floor, *more, price=witness.price):
        if floor:
            raise witness.UnfinishedSearch(None)
        return price(weights, floor, *more)

    with monkeypatch.context() as patch:
        patch.setattr(witness, "price", price_once)
        hurried = stabcat.robustness(COUNTS)
    assert stabcat.verify(hurried).passed
    assert stabcat.robustness(COUNTS).lower > hurried.lower


@pytest.mark.parametrize("measure", [stabcat.robustness, stabcat.entropy])
def test_verify_passes_a_result_and_no_altered_one(measure, tmp_path):
    result = measure(COUNTS)
    verdict = stabcat.verify(result)
    assert verdict.passed and not verdict.certified and verdict.unchecked
    stabcat.export_results(tmp_path / "export")
    assert stabcat.import_(tmp_path / "export", home=tmp_path / "other").added == 1
    assert stabcat.results(home=tmp_path / "other") == [result]

    def stating(**changes):
        settings = {k: changes.get(k, v) for k, v in result.provenance["settings"].items()}
        provenance = result.provenance | {"settings": settings}
        return {"statistics": result.statistics | changes, "provenance": provenance}

    changes = [
        {"lower": result.lower + 1e-4},
        {"value": result.value + 1e-4},
        {"upper": result.value},
        {"certified": True},
        {"target": np.eye(4) / 4},
        {"counts": REVERSED},
        {"counts": {b: {k: 2 * seen[k] for k in seen} for b, seen in COUNTS.items()}},
        {"counts": {"XX": {"00": -1}, "Z": 3}},
        {"counts": None},
        {"statistics": None},
        {"provenance": stating(confidence=0.99)["provenance"]},
        *(stating(confidence=value) for value in (0.99, "high")),
        *(stating(consistent=value) for value in (False, None)),
        stating(shots=10**6),
    ]
    if result.witness is not None:
        changes += [{"witness": w} for w in (None, 1.001 * result.witness, np.triu(result.witness))]
        changes += [stating(seed=1), stating(systematic=0.01), stating(critical_systematic=0.5)]
    for change in changes:
        assert not stabcat.verify(replace(result, **change)).passed, change


def test_verify_refuses_a_bound_from_inconsistent_counts(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("stabcat.solvers.counts.consistency.are_consistent", lambda *_: True)
        forged = stabcat.robustness(REVERSED, **UNSAVED)
    assert "one state explains" in " ".join(stabcat.verify(forged).problems)


@pytest.mark.parametrize(("vector", "noise"), list(product([T, GHZ, CCZ], [0, 0.1])))
def test_the_entropy_interval_holds_the_true_value(vector, noise):
    rho, rng = noisy(vector, noise), np.random.default_rng(0)
    truth, table = stabcat.entropy(rho, **UNSAVED).value, probabilities(rho)
    results = [stabcat.entropy(drawn(table, 1000, rng), **UNSAVED) for _ in range(40)]
    assert sum(each.lower - 1e-9 <= truth <= each.upper for each in results) >= 35
    assert max(each.upper - each.lower for each in results) < 0.07


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve"], "stabcat robustness"),
        (["rank"], "stabcat robustness"),
        (["robustness", "--confidence", 95], "such as 0.95"),
        (["robustness", "--systematic", -0.1], "from 0 to 1"),
        (["robustness", "--seed", -1], "at least 0"),
        (["entropy"], "each of the 3 bases"),
    ],
)
def test_what_counts_cannot_give_is_refused_in_a_sentence(cli, file, arguments, cause):
    run = cli(arguments[0], file(simulated(T, 100, bases="XY")), *arguments[1:])
    assert run.returncode == 2 and cause in run.stderr
