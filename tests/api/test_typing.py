import subprocess
import sys
from pathlib import Path

PROGRAM = """
from collections.abc import Iterator
from typing import assert_type
import stabcat
from stabcat import Result, StabcatError

assert_type(stabcat.solve("t", "search", gap=1e-3, project="p"), Result)
assert_type(stabcat.sparsify("t", 0.1), Result)
assert_type(stabcat.entropy("states.npy", each=True), list[Result | StabcatError])
assert_type(stabcat.scan(stabcat.solve, ["t"]), Iterator[Result | StabcatError])
stabcat.solve("t", gaps=1e-3)  # type: ignore[call-overload]
"""


def test_a_type_checker_knows_when_a_measure_returns_a_result(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "program.py"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
