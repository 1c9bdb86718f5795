import json
from dataclasses import replace

import duckdb
import numpy as np
import pandas
import polars
import pyarrow as pa
import pytest
from oracles import stim_amplitudes

import stabcat
from stabcat.datasets import exporting
from stabcat.datasets.manifest import checked_manifest
from stabcat.datasets.results_reading import read_results
from stabcat.result_store.store import ResultStore

LONG_ID = 2**66 + 1
LABEL = "=1+1'; drop table results; -- ψ {digest}"


@pytest.fixture(scope="module")
def theirs(tmp_path_factory):
    """The sender's options, with a store that holds each quantity and a ten-qubit id."""
    home = tmp_path_factory.mktemp("theirs")
    options = {"home": home, "db": f"sqlite:///{home}/results.sqlite"}
    stabcat.solve("haar:2,0", "search", label=LABEL, project="paper", **options)
    stabcat.solve("ccz", "search", **options)
    stabcat.fidelity("t^2", **options)
    stabcat.rank("t^2", target=2, **options)
    stabcat.sparsify("t^3", 0.4, **options)
    stabcat.fidelity(f"id:10,{LONG_ID}", **options)
    return options


@pytest.fixture
def export(theirs, tmp_path, edit):
    return edit(stabcat.export_results(tmp_path / "results", **theirs).path)


@pytest.fixture
def refused(export, home):
    def check(message):
        with pytest.raises(stabcat.InputError, match=message):
            stabcat.import_(export.folder)
        assert not (home / "results.sqlite").exists()

    return check


def test_results_arrive_bit_for_bit_and_only_once(theirs, export, home, snapshot):
    first = stabcat.import_(export.folder)
    before = snapshot(home)
    second = stabcat.import_(export.folder)
    assert [(i.added, i.already_stored) for i in (first, second)] == [(6, 0), (0, 6)]
    assert snapshot(home) == before
    assert stabcat.results() == stabcat.results(**theirs)
    assert stabcat.results(n=10)[0].terms[0].state_id == LONG_ID
    assert stabcat.solve("ccz").reused
    assert stabcat.export_results(home.parent / "again").digest == export.manifest["digest"]


def test_batches_make_no_difference(theirs, tmp_path, monkeypatch):
    monkeypatch.setattr(exporting, "_RESULTS_AT_ONCE", 4)
    stabcat.import_(stabcat.export_results(tmp_path / "results", **theirs).path)
    assert stabcat.results() == stabcat.results(**theirs)


def test_other_programs_read_the_tables(export, monkeypatch):
    monkeypatch.chdir(export.folder)
    readme = (export.folder / "README.md").read_text()
    tables = {}
    for name in ("results", "terms", "targets", "witnesses", "parameters"):
        tables[name] = pandas.read_parquet(f"{name}.parquet")
        assert all(f"`{column}`" in readme for column in tables[name].columns)
    for terms in (
        tables["terms"],
        polars.read_parquet("terms.parquet"),
        duckdb.sql("from 'terms.parquet'").df(),
    ):
        assert int(list(terms["state_id"])[-1]) == LONG_ID

    result = tables["results"].iloc[0]
    terms, target = (
        tables[t].set_index("result_id").loc[result["id"]] for t in ("terms", "targets")
    )
    states = [stim_amplitudes(generators.split(",")) for generators in terms["generators"]]
    coefficients = (terms["re"] + 1j * terms["im"]).to_numpy()
    assert np.allclose(coefficients @ states, target["re"] + 1j * target["im"])
    assert np.abs(coefficients).sum() ** 2 == pytest.approx(result["value"])
    assert (result["label"], json.loads(result["provenance"])["input"]) == (LABEL, "haar:2,0")


def test_chosen_results_are_exported_once_each(theirs, tmp_path, cli):
    ids = [result.id for result in stabcat.results(**theirs)]
    folder = tmp_path / "some"
    chosen = (ids[2], ids[0][:10], ids[0])
    assert cli("export", "results", *chosen, "-o", folder, "--db", theirs["db"]).returncode == 0
    assert cli("import", folder).returncode == 0
    assert [result.id for result in stabcat.results()] == [ids[0], ids[2]]
    everything = stabcat.import_(stabcat.export_results(tmp_path / "all", **theirs).path)
    assert (everything.added, everything.already_stored) == (4, 2)
    assert stabcat.export_results(tmp_path / "one", ids[1]).rows["results"] == 1


def test_an_unknown_id_exports_nothing(theirs, tmp_path):
    with pytest.raises(stabcat.InputError, match="nonesuch"):
        stabcat.export_results(tmp_path / "results", ["nonesuch"], **theirs)
    assert not list(tmp_path.iterdir())


def test_no_results_make_a_valid_empty_export(theirs, tmp_path, home):
    for name, options in [("empty", {}), ("none", {"ids": [], **theirs})]:
        assert stabcat.import_(stabcat.export_results(tmp_path / name, **options).path).added == 0
    assert not home.exists()


def test_an_uncertified_result_stays_uncertified(theirs, tmp_path):
    honest = stabcat.solve("haar:5,1", "search", time_limit=1e-6, home=tmp_path / "hasty")
    assert not honest.certified
    stabcat.import_(stabcat.export_results(tmp_path / "results", home=tmp_path / "hasty").path)
    assert stabcat.results() == [honest]


@pytest.mark.parametrize(
    ("table", "column", "row", "change"),
    [
        ("results", "value", 0, lambda value: value - 0.01),
        ("results", "lower", 1, lambda value: value + 0.01),
        ("results", "upper", 2, lambda value: value - 0.01),
        ("results", "closed_form", 1, lambda _: "3/2"),
        ("results", "value", 3, lambda value: value - 1),
        ("results", "certified", 4, lambda certified: True),
        ("results", "quantity", 4, lambda _: "rank"),
        ("terms", "re", 0, lambda value: value + 0.01),
        ("terms", "im", -1, lambda value: value + 0.01),
        ("targets", "re", 0, lambda value: -value),
        ("witnesses", "re", 0, lambda value: value + 0.1),
    ],
)
def test_a_false_claim_stops_the_whole_import(table, column, row, change, export, refused):
    export.cell(table, column, row, change)
    refused("fails verification")


@pytest.mark.parametrize(
    ("table", "column", "value", "message"),
    [
        ("terms", "state_id", str(LONG_ID - 1), "do not describe one state"),
        ("terms", "state_id", "7.378697629483821e19", "state_id must be"),
        ("terms", "state_id", "9" * 30, "state_id must be"),
        ("terms", "generators", "+X", "generators must be"),
        ("terms", "n", 9, "do not describe one state"),
        ("terms", "position", 1, "skips or repeats"),
        ("terms", "re", float("nan"), "finite"),
        ("terms", "result_id", "stray", "'stray', which is not a result"),
        ("targets", "basis_index", 0, "skips or repeats"),
        ("results", "n", 2**31 - 1, "n must be"),
        ("results", "quantity", "mana", "cannot check"),
        ("results", "value", None, "empty cells"),
        ("results", "provenance", "[" * 10**5, "not JSON"),
        ("results", "provenance", '{"seconds": NaN}', "provenance must be"),
        ("results", "label", "edited", "label differs from its provenance"),
        ("results", "created_at", 2**62, "created_at"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_malformed_result_stops_the_whole_import(table, column, value, message, export, refused):
    export.cell(table, column, -1, lambda _: value)
    refused(message)


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("results", lambda table: pa.concat_tables([table, table.slice(5)]), "the same id"),
        ("targets", lambda table: table.slice(0, len(table) - 1), "list of 1024"),
        ("witnesses", lambda table: table.slice(0, 0), "fails verification"),
        ("terms", lambda table: table.slice(0, 0), "fails verification"),
        ("terms", lambda t: t.set_column(3, "state_id", t[3].cast(pa.float64())), "type string"),
    ],
)
def test_wrong_tables_stop_the_whole_import(table, change, message, export, refused):
    export.table(table, change)
    refused(message)


def test_a_table_too_large_for_memory_is_not_opened(export, refused):
    export.entry("terms")["rows"] = 10**15
    export.seal()
    refused("needs about 400 PB")


def test_tables_written_again_in_another_order_still_serve(theirs, export):
    for name in ("results", "terms", "targets", "witnesses", "parameters"):
        polars.read_parquet(export.path(name)).reverse().write_parquet(export.path(name))
    export.seal()
    stabcat.import_(export.folder)
    assert stabcat.results() == stabcat.results(**theirs)


def test_an_id_stored_with_other_content_is_never_replaced(theirs, export):
    first, second, *_ = stabcat.results(**theirs)
    ours = replace(second, id=first.id)
    ResultStore().save(ours)
    with pytest.raises(stabcat.InputError, match=f"{first.id} .* differs from the one stored"):
        stabcat.import_(export.folder)
    assert stabcat.results() == [ours]


@pytest.fixture
def with_matrices(theirs, tmp_path, edit):
    """An export and its results, whose quantity is unknown and whose numbers prove nothing."""
    first, _, second, *_ = stabcat.results(**theirs)
    target, witness = np.random.default_rng(0).normal(size=(2, 4, 4, 2)) @ [1, 1j]
    parameters = {"z": 1e-300, "whole": 2.0, "seed": -(2**70) - 1, "digits": "7", LABEL: LABEL}
    results = [
        replace(first, quantity="mana", target=target, witness=witness, symmetry="permutations"),
        replace(second, quantity="mana", witness=witness, parameters=parameters),
    ]
    ResultStore().save_all(results)
    return edit(stabcat.export_results(tmp_path / "matrices").path), results


def read_back(export):
    return read_results(export.folder, checked_manifest(export.folder))


def test_matrices_symmetry_and_parameters_arrive_bit_for_bit(with_matrices):
    export, results = with_matrices
    for name in ("targets", "witnesses", "parameters"):
        export.table(name, lambda table: table[::-1])
    assert export.manifest["format_version"] == 3
    assert repr([r.to_json() for r in read_back(export)]) == repr([r.to_json() for r in results])
    [(re, im, name)] = duckdb.sql(
        f"select re, im, input from '{export.path('targets')}' join '{export.path('results')}' "
        "on result_id = id where basis_index = 1 and column_index = 2"
    ).fetchall()
    assert (complex(re, im), name) == (results[0].target[1, 2], "haar:2,0")


@pytest.mark.parametrize(
    ("table", "column", "value", "message"),
    [
        ("targets", "column_index", None, "skips or repeats"),
        ("witnesses", "column_index", 1, "skips or repeats"),
        ("results", "symmetry", "rotations", "symmetry must be"),
        ("results", "input", "t", "input differs from its provenance"),
        ("parameters", "value", 3.0, "differs from its text"),
        ("parameters", "name", "whole", "repeated"),
    ],
)
def test_the_new_columns_are_checked(with_matrices, table, column, value, message):
    export, _ = with_matrices
    export.cell(table, column, 0, lambda _: value)
    with pytest.raises(stabcat.InputError, match=message):
        read_back(export)
