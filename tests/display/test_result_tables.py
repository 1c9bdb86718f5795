import csv
import io
import json
import shutil
import subprocess

import pyarrow as pa
import pytest

import stabcat

AWKWARD = [
    r"\input{/x} 50% $a_b^c$ & #1 ~ <|0>| {",
    '=HYPERLINK("a,b")',
    "[1] *\r\nline",
    "R\u00e9nyi \u03c8 \u732b \u0105 \u00fe",
    "'; drop table results; --",
]


def test_every_format_has_the_rows_of_the_sql_view_and_the_parameters(cli, saved):
    saved(1.25, {"field": 0.1 + 0.2, "model": "Ising"}, project="p")
    saved(2.5, {"field": 2, "sites": 8}, gap=0.5, label="b")
    view, table = (
        stabcat.query(
            "select * exclude (checked, class, symmetry, input_qubits, statistics) from results"
        ).to_pylist(),
        stabcat.table(),
    )
    extra = [
        {"field": 0.1 + 0.2, "model": "Ising", "sites": None},
        {"field": 2, "model": None, "sites": 8},
    ]
    assert table.to_pylist() == [row | more for row, more in zip(view, extra, strict=True)]
    assert table.schema.types[-3:] == [pa.float64(), pa.string(), pa.int64()]
    rows = [row | {"created_at": str(row["created_at"])} for row in table.to_pylist()]
    assert json.loads(cli("results", "--format", "json").stdout) == rows
    assert [*map(json.loads, cli("results", "--format", "jsonl").stdout.splitlines())] == rows
    cells = [*csv.DictReader(io.StringIO(cli("results", "--format", "csv").stdout))]
    assert [float(row["field"]) for row in cells] == [0.1 + 0.2, 2]
    assert [row["certified"] for row in cells] == ["true", "false"]
    assert stabcat.table(project="p").num_rows == 1
    assert "target" in json.loads(cli("results", "--json").stdout.splitlines()[0])


def test_a_parameter_overwrites_no_column(cli, saved):
    saved(3, {"n": 8, "value": "v", "param_n": 9, "error": 1}, settings={"error": 0.2, "seed": 1})
    [row] = stabcat.table().to_pylist()
    assert (row["n"], row["value"], row["error"]) == (1, 3, 0.2)
    assert (row["param_param_n"], row["param_value"], row["param_n"]) == (8, "v", 9)
    assert row["param_error"] == 1 and "seed" not in row
    assert "param_value" in cli("results").stdout


def test_a_column_keeps_each_value_exactly(saved):
    saved(parameters={"seed": 2**70 + 1, "mixed": 1.5, "odd": 2**60 + 1})
    saved(parameters={"seed": 1, "mixed": "none", "odd": 0.5})
    table = stabcat.table()
    assert table["seed"].to_pylist() == [str(2**70 + 1), "1"]
    assert table["mixed"].to_pylist() == ["1.5", "none"]
    assert table["odd"].to_pylist() == [str(2**60 + 1), "0.5"]


def test_no_table_claims_more_than_was_proved(cli, saved):
    saved(7, quantity="rank", gap=5)
    saved(2, gap=0.3, fields={"certified": True}, settings={"gap": 0.2})
    saved(1908 / 1343, fields={"closed_form": "1908/1343", "lower": 1908 / 1343 - 1e-11})
    table, latex = cli("results").stdout, cli("results", "--format", "latex").stdout
    assert "at most 7" in table and r"\le 7" in latex
    assert "gap=0.2" in table and "gap=0.2" in latex
    assert "1908/1343" not in table + cli("results", "--format", "csv").stdout
    assert stabcat.table()["closed_form"].null_count == 3


def test_text_stays_text_in_csv(cli, saved):
    for text in AWKWARD:
        saved(parameters={"@name": text}, label=text)
    rows = [*csv.DictReader(io.StringIO(cli("results", "--format", "csv").stdout, newline=""))]
    wanted = [f"'{text}" if text[0] == "=" else text for text in AWKWARD]
    assert [row["label"] for row in rows] == [row["'@name"] for row in rows] == wanted


def test_the_latex_table_compiles_whatever_the_text(cli, saved, tmp_path):
    for place in range(45):
        text = AWKWARD[place % len(AWKWARD)]
        saved(1e-9, {AWKWARD[0]: text, "h": -1e-20}, input=text, label=text, project=AWKWARD[2])
    latex = cli("results", "--format", "latex").stdout
    assert latex.isascii() and r"\input" not in latex and r"$-1\times10^{-20}$" in latex
    assert len({line.count(" & ") for line in latex.splitlines() if " & " in line}) == 1
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    document = f"\\documentclass{{article}}\\begin{{document}}\n{latex}\\end{{document}}\n"
    (tmp_path / "table.tex").write_text(document)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "table.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-600:]
    assert "Overfull \\vbox" not in done.stdout


@pytest.mark.parametrize("name", ["t", "a/" * 37])
def test_eighty_columns_split_no_number_or_id(cli, saved, capsys, monkeypatch, name):
    monkeypatch.setenv("COLUMNS", "80")
    parameters = {f"parameter{place}": -1.23456789012e-5 for place in range(6)}
    result = saved(1.2345678, parameters, input=name, label="several words " * 9, gap=1e-3)
    stabcat.report([result], None)
    for text in (capsys.readouterr().out, cli("results").stdout):
        lines = [line for line in text.splitlines() if not line.endswith("a/")]
        assert max(map(len, lines)) <= 80
        assert text.split().count("-1.23456789012e-05") == 6
        assert {"1.2345678", result.id[:8], name} <= set(text.split())


def test_names_replace_those_that_were_saved(saved, capsys):
    stabcat.report([saved(input="old"), saved(input="kept")], "json", names=["new", None])
    assert [row["input"] for row in json.loads(capsys.readouterr().out)] == ["new", "kept"]


def test_an_empty_selection_says_what_there_is(cli, saved, caplog):
    assert cli("results", "--format", "json").stdout == "[]\n"
    saved(project="ising-ring", n=2)
    saved(project="noise", n=3)
    for format in (["--json"], []):
        done = cli("results", "--project", "Ising-rnig", *format)
        assert (done.returncode, done.stdout) == (0, "")
        assert done.stderr.count("did you mean 'ising-ring'?") == 1 and "'noise'" in done.stderr
    assert "values of n are 2." in cli("results", "--project", "ising-ring", "-n", 3).stderr
    caplog.clear()
    assert stabcat.results(project="nosie") == [] and "mean 'noise'" in caplog.text
    assert stabcat.table(label="none").shape == (0, 18)
    with pytest.raises(stabcat.InputError, match="one of extent"):
        stabcat.table(quantity="extnet")


def test_a_result_without_terms_is_shown_but_never_as_a_sum(cli, saved, tmp_path):
    result = saved(0.75, quantity="mana")
    shown = cli("show", result.id).stdout
    assert "0.75" in shown and "generators" not in shown
    for options in (["--format", "latex"], ["--format", "moves"], ["--plot", tmp_path / "a.png"]):
        done = cli("show", result.id, *options)
        assert done.returncode == 2 and "no terms" in done.stderr
