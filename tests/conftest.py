import os
import subprocess
import sys

import pytest
from hypothesis import settings

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """An empty store for each test, so that none touches the user's own."""
    folder = tmp_path / "home"
    monkeypatch.setenv("STABCAT_HOME", str(folder))
    monkeypatch.delenv("STABCAT_DB", raising=False)
    monkeypatch.delenv("STABCAT_CATALOGUES", raising=False)
    return folder


@pytest.fixture
def cli():
    """Run the command line in this process, which saves a second of imports for each call."""
    from contextlib import redirect_stderr, redirect_stdout
    from io import StringIO

    from stabcat.cli.app import main

    def run(*arguments):
        out, err, code = StringIO(), StringIO(), 0
        with redirect_stdout(out), redirect_stderr(err):
            try:
                main([str(argument) for argument in arguments])
            except SystemExit as stop:
                code = stop.code or 0
        return subprocess.CompletedProcess(arguments, code, out.getvalue(), err.getvalue())

    return run


@pytest.fixture
def start():
    """Start the command line as a process of its own; it is killed when the test ends."""
    started = []

    def run(*arguments, env=None, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
        command = [sys.executable, "-m", "stabcat", *map(str, arguments)]
        started.append(subprocess.Popen(command, env={**os.environ, **(env or {})}, **options))
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.wait()
