"""Follows "Adding a quantity" in docs/code-map.md, step by step, for a quantity of its own."""

import sys
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np
import pytest

import stabcat
from stabcat.api.scanning import Job, measure
from stabcat.cli import app
from stabcat.cli.options import States, with_computing_options
from stabcat.cli.outcomes import compute
from stabcat.quantities.measures import MEASURES, Measure
from stabcat.quantities.quantity import Proved, Quantity
from stabcat.solvers.answer import Answer
from stabcat.stabiliser.decomposition import Decomposition


@pytest.fixture
def largest_probability(monkeypatch):
    monkeypatch.setitem(MEASURES, "largest_probability", Measure("peak", wide=0))

    @dataclass(frozen=True)
    class LargestProbability(Quantity):
        name = "largest_probability"
        title = "Largest probability"
        has_terms = False

        def solve(self, target, resources):
            value = np.abs(target.vector).max() ** 2
            return Answer(value, value, value, True, Decomposition.empty(target.n))

        @classmethod
        def prove(cls, result, searches):
            value = max(abs(amplitude) ** 2 for amplitude in result.target)
            return Proved(value, value, value, 0.0, [])

    module = ModuleType("stabcat.quantities.largest_probability")
    module.LargestProbability = LargestProbability
    monkeypatch.setitem(sys.modules, module.__name__, module)

    @measure
    def function(state, **options):
        return Job(LargestProbability(), state, options)

    @with_computing_options
    def peak(states: States, **options: Any) -> None:
        """The largest probability."""
        compute(function, states, options)

    monkeypatch.setattr(app, "_COMMANDS", [*app._COMMANDS, peak])
    return function


def test_a_new_quantity_works_for_one_state_and_for_many(largest_probability, cli, tmp_path):
    assert largest_probability("w:4").value == pytest.approx(1 / 4)
    first, second = stabcat.scan(largest_probability, ["w:4", "ghz:3"])
    assert first.reused and second.value == pytest.approx(1 / 2)

    assert "Largest probability of t: 0.5" in cli("peak", "t").stdout
    run = cli("peak", "ccz", "cs", "--format", "jsonl")
    assert run.returncode == 0 and len(run.stdout.splitlines()) == 2
    assert "peak 10 - -" in " ".join(cli("--help").stdout.split())
    assert cli("peak", "ghz:11").returncode == 2

    stabcat.export_results(tmp_path / "export")
    assert stabcat.import_(tmp_path / "export", home=tmp_path / "other").added == 5
