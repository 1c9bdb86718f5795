import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import stabcat
from stabcat.result_store.store import ResultStore


@pytest.fixture
def frame():
    """Six samples at each of three angles and two sizes, one file for each size."""
    random, rows = np.random.default_rng(0), []
    angle, seed = np.repeat([0.1, 0.2, 0.4], 6), np.tile(range(6), 3)
    for n in (2, 3):
        states = np.eye(1, 2**n) + angle[:, None] * random.normal(size=(18, 2**n))
        results = stabcat.entropy(states, each=True, parameters={"angle": angle, "seed": seed})
        rows += [{"n": n, "value": result.value, **result.parameters} for result in results]
    # Saved again under another project, at other places in their file.
    again = {"angle": angle[3:9], "seed": seed[3:9]}
    stabcat.entropy(states[3:9], each=True, parameters=again, project="copy")
    return pd.DataFrame(rows).groupby(["n", "angle"])["value"].agg(["mean", "sem", "count"])


def test_means_agree_with_pandas_and_count_each_sample_once(frame):
    means = stabcat.table(mean_over="seed").to_pandas().set_index(["n", "angle"])
    assert means.index.tolist() == frame.index.tolist() and means["certified"].all()
    assert np.allclose(means[["mean", "error", "samples"]], frame)


def test_a_plot_has_a_curve_of_means_for_each_size(frame):
    lines = stabcat.plot("angle", mean_over="seed").axes[0].lines
    joined = [
        line.get_ydata() for line in lines if len(line.get_ydata()) == 3 and line.get_ls() != "None"
    ]
    assert np.allclose(np.ravel(joined), frame["mean"])
    with pytest.raises(stabcat.InputError, match="did you mean 'seed'"):
        stabcat.plot("angle", mean_over="sede")


@pytest.mark.parametrize("format", ["table", "csv", "json", "jsonl", "latex"])
def test_every_format_has_the_means(format, frame, cli):
    run = cli("results", "--mean-over", "seed", "--format", format)
    assert run.returncode == 0 and f"{frame['mean'].iloc[0]:.12f}"[:5] in run.stdout


def test_a_mean_with_an_uncertified_value_says_so(cli):
    stabcat.solve("haar:4,0", parameters={"seed": 0})
    stabcat.solve("haar:4,1", "search", time_limit=1e-9, parameters={"seed": 1})
    run = cli("results", "--mean-over", "seed", "--json")
    row = json.loads(run.stdout)
    assert (row["samples"], row["uncertified"], row["certified"]) == (2, 1, False)
    assert "not certified" in run.stderr


def test_cores_of_different_sizes_are_samples_of_one_width():
    list(stabcat.scan(stabcat.entropy, ["t*ghz:11", "t^2*ghz:10"], parameters={"seed": [0, 1]}))
    [row] = stabcat.table(mean_over="seed").to_pylist()
    assert (row["n"], row["samples"]) == (12, 2)


def test_keep_takes_ranges():
    ranged, listed = (stabcat.entropy("haar:6,0", keep=keep) for keep in ("1,5..3", "1,5,4,3"))
    assert ranged.id == listed.id and ranged.n == 4
    assert stabcat.entropy("haar:6,0", keep="2..4").provenance["input"].endswith("2,3,4")


def test_an_unchecked_value_never_stands_in_for_a_solved_one():
    solved = stabcat.entropy("t^3", parameters={"seed": 0})
    edited = {"value": 3.0, "lower": 3.0, "upper": 3.0, "checked": "unchecked", "id": "edited"}
    ResultStore().save(
        replace(solved, **edited, provenance=solved.provenance | {"created_at": "2000-01-01"})
    )
    assert stabcat.table(mean_over="seed")["mean"].to_pylist() == [solved.value]


def test_gates_and_states_have_means_of_their_own():
    stabcat.entropy("cs", gate=True, parameters={"seed": 0})
    stabcat.entropy("haar:4,0", parameters={"seed": 1})
    assert stabcat.table(mean_over="seed")["samples"].to_pylist() == [1, 1]
