"""What only a process of its own shows: imports, terminals, pipes, signals and completion."""

import os
import pty
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest

import stabcat

ENDLESS = "select i from range(1_000_000_000_000) as numbers(i)"


@pytest.fixture
def on_terminal(start):
    def run(*arguments, **env):
        screen, device = pty.openpty()
        settings = {"TERM": "xterm", "NO_COLOR": "", "COLUMNS": "80", **env}
        process, shown = start(*arguments, stdout=device, env=settings), b""
        os.close(device)
        with os.fdopen(screen, "rb", buffering=0) as reader, suppress(OSError):  # Linux ends in EIO
            while piece := reader.read(4096):
                shown += piece
        notes = process.communicate(timeout=60)[1]
        return subprocess.CompletedProcess(arguments, process.returncode, shown.decode(), notes)

    return run


@pytest.mark.parametrize("arguments", [["--help"], ["solve", "--help"], ["--version"]])
def test_help_imports_no_numerical_library(start, arguments):
    process = start(*arguments, env={"PYTHONPROFILEIMPORTTIME": "1"})
    shown, log = process.communicate(timeout=60)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in log.splitlines()}
    heavy = {"numpy", "scipy", "numba", "cvxpy", "duckdb", "pyarrow", "sqlalchemy", "matplotlib"}
    assert process.returncode == 0
    assert "stabcat" in shown
    assert "typer" in imported
    assert not imported & heavy


def test_a_terminal_gets_bold_headings_unless_no_color_is_set(on_terminal):
    stabcat.ingest(1)
    assert "\x1b[1m" in on_terminal("list").stdout
    plain = on_terminal("list", NO_COLOR="1").stdout
    assert "triples" in plain
    assert "\x1b" not in plain


def test_a_huge_query_on_a_terminal_is_cut_short_with_a_note(on_terminal):
    done = on_terminal("query", ENDLESS, NO_COLOR="1")
    assert done.returncode == 0
    assert done.stdout.split()[1:] == [str(row) for row in range(100)]
    assert "first 100 rows" in done.stderr


@pytest.mark.parametrize(
    "arguments",
    [["query", ENDLESS, "--format", "csv"], ["triples", "ghz:10", "--all", "--json"]],
    ids=lambda arguments: arguments[0],
)
def test_output_streams_and_a_closed_pipe_ends_it_quietly(start, arguments):
    process = start(*arguments)
    assert process.stdout.readline()
    process.stdout.close()
    assert process.wait(timeout=60) == 0
    assert [line for line in process.stderr if "Compiling" not in line] == []


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_does_not_hide_a_failed_check(start, home, unbuffered):
    stabcat.ingest(1)
    next(home.rglob("triples/*.parquet")).unlink()
    process = start("check", env={"PYTHONUNBUFFERED": unbuffered})
    process.stdout.close()
    assert process.wait(timeout=60) == 1
    assert "Error" not in process.stderr.read()


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_gets_one_sentence(start):
    with Path("/dev/full").open("w") as full:
        process = start("list", "--json", stdout=full)
    notes = process.communicate(timeout=60)[1]
    assert process.returncode == 2
    assert len(notes.splitlines()) == 1
    assert "No space left" in notes


def test_ctrl_c_exits_with_130(start):
    process = start("query", ENDLESS)
    process.stdout.readline()
    process.send_signal(signal.SIGINT)
    notes = process.communicate(timeout=60)[1]
    assert (process.returncode, notes) == (130, "Interrupted.\n")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("stabcat s", {"solve", "sparsify", "state", "show"}),
        ("stabcat solve t --met", {"--method"}),
        ("stabcat solve t --method s", {"sweep", "search"}),
        ("stabcat export b", {"basis"}),
    ],
)
def test_bash_completion(start, typed, offered):
    words = {"COMP_WORDS": typed, "COMP_CWORD": str(typed.count(" "))}
    process = start(env={"_STABCAT_COMPLETE": "complete_bash", **words})
    assert set(process.communicate(timeout=60)[0].split()) == offered
