"""Runs the examples of the README and the docs, a page at a time, in an empty folder and store.

In a `console` block each `$ ` line must exit with 0, and other lines only illustrate. `python`
blocks share a namespace, `sql` blocks go through `stabcat.query`, and `sh` blocks are not run.
"""

import os
import re
import runpy
import shlex
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import stabcat

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

FENCE = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
# Words that bash would only unquote, then perhaps a redirection and a comment.
PLAIN = re.compile(
    r"""stabcat((?:[\w .,:^+=/@%-]|'[^']*'|"[^"$`\\]*")*?)(?: > ([\w.-]+))?(?: +#.*)?"""
)


def commands_in(block):
    """A command goes on after a backslash, inside quotes, and through a here-document."""
    lines = iter(block.splitlines())
    for line in lines:
        if line.startswith("$ "):
            command = line[2:]
            while is_unfinished(command):
                command += "\n" + next(lines)
            yield command


def is_unfinished(command):
    if here := re.search(r"(?<!<)<<-? *['\"]?(\w+)", command):
        return here[1] not in command.splitlines()[1:]
    try:
        shlex.split(command, comments=True)
    except ValueError:
        return True
    return False


@pytest.fixture
def shell(cli, monkeypatch, tmp_path):
    """Runs a command as bash would, but a plain `stabcat ...` in process, since that is quick."""
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    left_behind = tmp_path / "environment"

    def run(command):
        if plain := PLAIN.fullmatch(command.replace("\\\n", "")):
            done = cli(*shlex.split(plain[1]))
            if plain[2]:
                Path(plain[2]).write_text(done.stdout, encoding="utf-8")
            return done
        script = f"set -eo pipefail\n{command}\nenv -0 > {shlex.quote(str(left_behind))}"
        done = subprocess.run(
            ["bash", "-c", script], capture_output=True, text=True, input="", timeout=600
        )
        if done.returncode == 0:  # `export` and `cd` last for the rest of the page
            exported = dict(re.findall(r"(\w+)=([^\0]*)\0", left_behind.read_text()))
            for name in os.environ.keys() | exported.keys():
                if name.startswith("STABCAT_"):
                    monkeypatch.delenv(name, raising=False)
                    if name in exported:
                        monkeypatch.setenv(name, exported[name])
            monkeypatch.chdir(exported["PWD"])
        return done

    return run


@pytest.fixture
def run_examples(shell, monkeypatch, tmp_path):
    (tmp_path / "empty").mkdir()
    monkeypatch.chdir(tmp_path / "empty")
    namespace = {"__name__": "__main__"}

    def run(text, name):
        for fence in FENCE.finditer(text):
            language, block = fence[2], textwrap.dedent(fence[3])
            lines_before = text.count("\n", 0, fence.start(3))
            if language == "console":
                for command in commands_in(block):
                    done = shell(command)
                    assert done.returncode == 0, f"{name}:{lines_before}: {command}\n{done.stderr}"
            elif language == "python":
                exec(compile("\n" * lines_before + block, name, "exec"), namespace)
            elif language == "sql":
                stabcat.query(block)

    return run


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_examples_run(page, run_examples):
    run_examples(page.read_text(encoding="utf-8"), str(page))


@pytest.mark.parametrize(
    ("example", "failure"),
    [
        ("console\n$ stabcat state no-such-state", AssertionError),
        ("console\n$ false | cat", AssertionError),
        ("python\n1 / 0", ZeroDivisionError),
        ("sql\nselect nothing from nowhere", stabcat.InputError),
    ],
)
def test_a_broken_example_fails(example, failure, run_examples):
    with pytest.raises(failure):
        run_examples(f"```{example}\n```\n", "page")


def test_the_reference_is_up_to_date():
    writer = runpy.run_path(str(ROOT / "docs/write_reference.py"))
    assert writer["PAGE"].read_text(encoding="utf-8") == writer["reference"](), "run `make docs`"


def test_every_public_name_is_in_the_manual():
    words = set(re.findall(r"`(\w+)", (ROOT / "docs/python.md").read_text(encoding="utf-8")))
    assert set(dir(stabcat)) - words == set()
