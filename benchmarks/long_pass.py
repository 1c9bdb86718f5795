"""What one full search over a saved witness costs, from a random sample of the root's branches.

stabcat show ID --json > result.json
python benchmarks/long_pass.py result.json [--baseline PYTHON]
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import print_header, print_row

_SAMPLE = """
import json, sys, time
import numpy
from stabcat.solvers.overlaps import search as module
witness = numpy.array(json.load(open(sys.argv[1]))["witness"]) @ [1, 1j]
floor, count, every_branch, scale = float(sys.argv[2]), int(sys.argv[3]), module.root_branches, []
def some_branches(*arguments):
    roots, bound = every_branch(*arguments)
    scale.append(len(roots) / count)
    return numpy.random.default_rng(0).choice(numpy.sort(roots), count, replace=False), bound
module.search(witness[:64], 1e-3, 1)
module.root_branches = some_branches
started = time.process_time()
module.search(witness, floor, 4096)
print((time.process_time() - started) * scale[0])
"""
# The floor of an ordinary pass, and of one that also serves the later rounds.
FLOORS = (0.9995, 0.98)


def core_seconds(python: str, result: Path, floor: float, branches: int) -> float:
    """The folder keeps this clone out of the other's import path."""
    command = [python, "-c", _SAMPLE, str(result.absolute()), str(floor), str(branches)]
    with tempfile.TemporaryDirectory() as folder:
        return float(subprocess.check_output(command, cwd=folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("result", type=Path, help="the JSON of a complex extent")
    parser.add_argument("--baseline", metavar="PYTHON", type=Path, help="the other's interpreter")
    parser.add_argument("--branches", type=int, default=20)
    given = parser.parse_args()
    extra, theirs = [], None
    if given.baseline:
        extra = [f"baseline at {FLOORS[0]}", "baseline / stabcat"]
        python = str(given.baseline.absolute())
        theirs = core_seconds(python, given.result, FLOORS[0], given.branches)
    print_header("floor", "stabcat, core-seconds", *extra)
    for floor in FLOORS:
        ours = core_seconds(sys.executable, given.result, floor, given.branches)
        print_row([str(floor), ours, *([theirs, theirs / ours] if theirs else [])])


if __name__ == "__main__":
    main()
