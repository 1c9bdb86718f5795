import json
import math
import re
import shlex
from dataclasses import replace

import pytest
import typer

import stabcat
from stabcat.cli.app import build_app

TEN_QUBIT_ID = "12345678901234567890"


def leaves(command=None, path=()):
    command = command or typer.main.get_command(build_app())
    if not hasattr(command, "commands"):
        yield path
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from leaves(subcommand, (*path, name))


def json_lines(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


@pytest.mark.parametrize("command", list(leaves()), ids=" ".join)
def test_the_example_in_each_help_runs(cli, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shown = cli(*command, "--help").stdout
    example = shlex.split(re.search(r"Example: stabcat (.*?)\n\n", shown, re.S)[1])
    assert tuple(example[: len(command)]) == command
    assert "--json" in shown
    if command == ("atlas",):
        return  # it takes a minute, so tests/datasets/test_atlas.py adds only a part
    if command == ("remove",):
        stabcat.ingest(3)
    if command[-1] in ("show", "verify", "results", "import", "plot", "delete", "relabel"):
        result = stabcat.fidelity(
            "t", project="noisy", noise="white:0.1" if "plot" in command else None
        )
        (tmp_path / "result.json").write_text(json.dumps(result.to_json()))
        example = [result.id if word == "c3a85f64" else word for word in example]
    if command == ("import",):
        stabcat.export_results("my-results")
    database = f"sqlite:///{tmp_path / 'home' / 'results.sqlite'}"
    done = cli(*example, "--home", tmp_path / "home", "--db", database)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve"],
        ["solve", "t", "--gap"],
        ["solve", "t", "--gap", "-1"],
        ["solve", "t", "--method", "guess"],
        ["solve", "t", "--jsno"],
        ["solve", "t", "ccz", "--threads", "0"],
        ["solve", "dike:4,2"],
        ["rank", "t", "--target", "0"],
        ["sparsify", "t", "--error", "1"],
        ["ingest", "-1"],
        ["state", "t"],
        ["show", "abcdef12"],
        ["verify", "missing.json"],
        ["query", "selec 1"],
        ["query", "select 1", "--json", "--format", "csv"],
        ["query", "select 1", "--format", "parquet"],
        ["triples", "ghz:2", "--plot", "tree.picture"],
        ["import", "missing"],
    ],
    ids=" ".join,
)
def test_bad_usage_exits_with_2_and_prints_no_data(cli, arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = cli(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr
    assert stabcat.results() == []


@pytest.mark.parametrize(
    "arguments",
    [["-|0>+|1>", "--json"], ["--json", "-i|0> + i|1>"], ["--json", "--", "-|0>+|1>"]],
)
def test_a_state_may_start_with_a_minus_sign(cli, arguments):
    assert json.loads(cli("state", *arguments).stdout)["generators"] == ["-X"]


def test_sql_may_start_with_a_comment(cli):
    assert json.loads(cli("query", "--the answer\nselect 42 as a", "--json").stdout) == [{"a": 42}]


def test_ids_are_strings_in_all_json_but_that_of_query(cli):
    shown = json.loads(cli("state", f"id:10,{TEN_QUBIT_ID}", "--json").stdout)
    assert (shown["n"], shown["state_id"], len(shown["amplitudes"])) == (10, TEN_QUBIT_ID, 1024)
    triple = {"parent": "20", "child0": "0", "child1": "3", "phase": 0}
    assert json.loads(cli("triples", "ghz:2", "--json").stdout) == [triple]
    dependent = json.loads(cli("triples", "ghz:2", "--all", "--json").stdout)
    assert [each["state_ids"][0] for each in dependent] == ["20"] * 46
    queried = cli("query", "select state_id('+XX,+ZZ') as id", "--json")
    assert json.loads(queried.stdout) == [{"id": 20}]


def test_one_state_reads_at_a_glance(cli):
    done = cli("solve", "ccz")
    assert done.returncode == 0
    assert done.stdout.startswith("Stabiliser extent of ccz: 1.77777")
    assert "16/9 (a match, not a proof)" in done.stdout
    [result] = stabcat.results()
    assert all(" ".join(term.generators) in done.stdout for term in result.terms)


def test_a_long_table_points_to_show_unless_nothing_is_saved(cli):
    unsaved = cli("solve", "haar:4,0", "--no-save").stdout
    pointer = re.search(r"`stabcat (show \w+)`", cli("solve", "haar:4,0").stdout)
    [result] = stabcat.results()
    assert "stabcat show" not in unsaved
    for text in (unsaved, cli(*pointer[1].split()).stdout):
        assert all(" ".join(term.generators) in text for term in result.terms)


def test_many_states_make_one_table_that_fits_80_columns(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    heading, *rows = cli("solve", "dicke:3,1", "ccz", "cs").stdout.splitlines()
    assert " ".join(heading.split()) == "state value match lower upper certified terms id"
    for row, exact in zip(rows, [4 / 3, 16 / 9, 8 / 5], strict=True):
        _, _, match, lower, upper, certified, _, short_id = row.split()
        assert float(lower) <= exact <= float(upper)
        assert (certified, stabcat.show(short_id).closed_form) == ("yes", match)


def test_a_bad_state_does_not_lose_the_others(cli):
    done = cli("solve", "t", "missing.npy", "ccz", "--json")
    assert done.returncode == 2
    assert "missing.npy" in done.stderr
    values = [result["value"] for result in json_lines(done)]
    assert values == pytest.approx([1 / math.cos(math.pi / 8) ** 2, 16 / 9])
    assert len(stabcat.results()) == 2


def test_options_reach_the_store(cli, tmp_path):
    place = ["--db", f"sqlite:///{tmp_path}/other.sqlite"]
    named = ["--project", "p", "--label", "-[red]x", "--json", *place]
    runs = [cli("fidelity", "t", *named, *more) for more in ([], [], ["--fresh"])]
    assert [json_lines(run)[0]["reused"] for run in runs] == [False, True, False]
    assert len(json_lines(cli("results", "--project", "p", "--json", *place))) == 2
    assert "-[red]x" in cli("results", *place).stdout
    assert cli("results", "-n", "2", *place).stdout == cli("results").stdout == ""


def test_a_missed_rank_target_exits_with_1_and_is_saved(cli):
    done = cli("rank", "haar:4,0", "--target", "3", "--time-limit", "0.2")
    assert done.returncode == 1
    assert "at most" in done.stdout
    assert "upper bound" in done.stdout
    assert "missed the target of 3" in done.stderr
    [result] = stabcat.results()
    assert cli("verify", result.id).returncode == 0


def test_a_proved_rank_says_so(cli):
    shown = cli("rank", "ghz:3").stdout
    assert shown.startswith("Stabiliser rank of ghz:3: 1\n")
    assert "proved minimal" in shown


def test_an_uncertified_result_exits_with_1(cli, monkeypatch):
    unfinished = replace(stabcat.solve("t"), lower=1.0, certified=False, closed_form=None)
    monkeypatch.setitem(vars(stabcat), "solve", lambda state, **options: unfinished)
    done = cli("solve", "t")
    assert done.returncode == 1
    assert "(not certified)" in done.stdout


@pytest.mark.parametrize("states", [["t"], ["t", "t", "ccz"]])
def test_an_interruption_prints_the_best_so_far(cli, monkeypatch, states):
    best = stabcat.solve("t")

    def solve(state, **options):
        raise stabcat.Interrupted(best)

    def scan(function, states, **options):
        yield best
        raise stabcat.Interrupted(best)

    monkeypatch.setitem(vars(stabcat), "solve", solve)
    monkeypatch.setitem(vars(stabcat), "scan", scan)
    done = cli("solve", *states, "--json")
    assert done.returncode == 130
    assert json_lines(done) == [best.to_json()] * min(len(states), 2)
    assert "1.17157" in cli("solve", *states).stdout


def test_a_broken_connection_is_not_taken_for_a_closed_pipe(cli, monkeypatch):
    def solve(state, **options):
        raise BrokenPipeError(32, "Broken pipe")

    monkeypatch.setitem(vars(stabcat), "solve", solve)
    assert cli("solve", "t").returncode == 2


def test_verify_exits_with_1_on_an_altered_result(cli, tmp_path):
    [result] = json_lines(cli("solve", "ccz", "--json"))
    result["terms"][0]["coefficient"][0] += 0.01
    (tmp_path / "altered.json").write_text(json.dumps(result))
    done = cli("verify", tmp_path / "altered.json")
    assert done.returncode == 1
    assert "FAILED" in done.stdout


def test_check_names_damage_and_exits_with_1_until_it_is_repaired(cli, home):
    cli("ingest", 2)
    damaged = next(home.rglob("triples/*.parquet"))
    damaged.write_bytes(b"")
    done = cli("check")
    assert done.returncode == 1
    assert str(damaged) in done.stdout
    assert [cli("check", "--repair").returncode, cli("check").returncode] == [0, 0]


def test_show_writes_each_format_and_a_plot(cli, tmp_path):
    result = stabcat.solve("t^2")
    for name in ("latex", "csv", "stim", "moves"):
        assert cli("show", result.id, "--format", name).stdout == stabcat.render(result, name)
    [moves] = json_lines(cli("show", result.id, "--format", "moves", "--json"))
    assert [complex(*pair) for pair in moves["c"]] == pytest.approx(result.target.tolist())
    assert moves["moves"] == [move.to_json() for move in stabcat.moves(result)[1]]
    assert cli("show", result.id, "--plot", tmp_path / "plot.pdf").returncode == 0
    assert (tmp_path / "plot.pdf").read_bytes().startswith(b"%PDF")


def test_query_writes_a_table_to_a_file_only_once_it_is_whole(cli, tmp_path):
    options = ["--format", "table", "-o", tmp_path / "rows.txt"]
    done = cli("query", "from range(200) as numbers(i)", *options)
    assert (done.returncode, done.stdout) == (0, "")
    assert cli("query", "selec 1", *options).returncode == 2
    assert (tmp_path / "rows.txt").read_text().split() == ["i", *map(str, range(200))]
