"""Follows "Adding a quantity" in docs/code-map.md, step by step, for a quantity of its own."""

import sys
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np
import pytest
from scipy.linalg import hadamard

import stabcat
from stabcat.api.scanning import Job, measure
from stabcat.cli import app
from stabcat.cli.options import States, with_computing_options
from stabcat.cli.outcomes import compute
from stabcat.quantities.measures import MEASURES, Measure
from stabcat.quantities.quantity import Proved, Quantity
from stabcat.solvers.answer import Answer
from stabcat.stabiliser.decomposition import Decomposition


def purity_of(vector):
    """The sum of <P>^4 over the dimension, which no Clifford changes."""
    index = np.arange(len(vector))
    expectations = (vector[index[:, None] ^ index].conj() * vector) @ hadamard(len(vector))
    return float((np.abs(expectations) ** 4).sum() / len(vector))


@pytest.fixture
def stabiliser_purity(monkeypatch):
    monkeypatch.setitem(MEASURES, "stabiliser_purity", Measure("purity", wide=0))

    @dataclass(frozen=True)
    class StabiliserPurity(Quantity):
        name = "stabiliser_purity"
        title = "Stabiliser purity"
        has_terms = False

        def solve(self, target, resources):
            value = purity_of(target.vector)
            return Answer(value, value, value, True, Decomposition.empty(target.n))

        @classmethod
        def prove(cls, result, searches):
            value = purity_of(result.target)
            return Proved(value, value, value, 0.0, [])

    module = ModuleType("stabcat.quantities.stabiliser_purity")
    module.StabiliserPurity = StabiliserPurity
    monkeypatch.setitem(sys.modules, module.__name__, module)

    @measure
    def function(state, **options):
        return Job(StabiliserPurity(), state, options)

    @with_computing_options
    def purity(states: States, **options: Any) -> None:
        """The stabiliser purity."""
        compute(function, states, options)

    monkeypatch.setattr(app, "_COMMANDS", [*app._COMMANDS, purity])
    return function


def test_a_new_quantity_works_for_one_state_and_for_many(stabiliser_purity, cli, tmp_path):
    assert stabiliser_purity("w:4").value == pytest.approx(11 / 32)
    first, second = stabcat.scan(stabiliser_purity, ["w:4", "ghz:3"])
    assert first.reused and second.value == pytest.approx(1)

    assert "Stabiliser purity of t: 0.75" in cli("purity", "t").stdout
    run = cli("purity", "ccz", "cs", "--format", "jsonl")
    assert run.returncode == 0 and len(run.stdout.splitlines()) == 2
    assert "purity 10 - -" in " ".join(cli("--help").stdout.split())
    assert cli("purity", "ghz:11").returncode == 2

    stabcat.export_results(tmp_path / "export")
    assert stabcat.import_(tmp_path / "export", home=tmp_path / "other").added == 5
