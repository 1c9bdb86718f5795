"""Every registered quantity goes through the same cases, from solving to another's store."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import stabcat
from stabcat.computing.batches import compute
from stabcat.quantities.measures import MEASURES
from stabcat.quantities.registry import quantity_named
from stabcat.result_store.store import ResultStore

OF_STATES = [name for name, measure in MEASURES.items() if not measure.takes]


@pytest.mark.parametrize("name", OF_STATES)
def test_a_quantity_is_solved_saved_reused_shown_verified_and_handed_over(name, cli, tmp_path):
    quantity = quantity_named(name)
    assert quantity.name == name
    result = compute(quantity(), "t^2", {})
    assert result.lower <= result.value <= result.upper and not result.reused
    assert type(result.value) is (int if quantity.is_whole else float)

    [saved] = stabcat.results(quantity=name)
    assert saved == result and type(saved.value) is type(result.value)
    assert compute(quantity(), "t^2", {}) == replace(result, reused=True)
    turned = compute(quantity(), 1j * stabcat.amplitudes("t^2"), {})
    assert turned.reused and np.allclose(turned.target, 1j * result.target)

    assert quantity.title in cli("show", result.id).stdout
    code = 0 if quantity.has_terms else 2
    assert cli("show", result.id, "--plot", tmp_path / "plot.svg").returncode == code
    for format in ("latex", "csv", "stim"):
        run = cli("show", result.id, "--format", format)
        assert run.returncode == code
        assert all(term.generators[0][1:] in run.stdout for term in result.terms)
    assert stabcat.verify(result).passed and stabcat.verify(turned).passed
    assert not stabcat.verify(replace(result, value=result.value / 2)).passed

    stabcat.export_results(tmp_path / "export")
    assert stabcat.import_(tmp_path / "export", home=tmp_path / "other").added == 2
    assert stabcat.results(home=tmp_path / "other") == stabcat.results()


def test_a_result_of_an_unknown_quantity_is_kept_but_not_checked(cli, tmp_path):
    known = stabcat.solve("t")
    later = replace(known, id="later", quantity="mana")
    ResultStore().save(later)
    assert stabcat.results(quantity="mana") == [later]
    assert "mana" in cli("results").stdout and "mana" in cli("show", "later").stdout
    assert stabcat.Result.from_json(json.loads(cli("show", "later", "--json").stdout)) == later
    assert stabcat.export_results(tmp_path / "export").rows["results"] == 2
    assert stabcat.import_(tmp_path / "export").already_stored == 2

    elsewhere = ("import", tmp_path / "export", "--home", tmp_path / "other")
    for run in (cli("verify", "later"), cli(*elsewhere)):
        assert run.returncode == 2 and run.stderr.count("\n") == 1
        assert "cannot check" in run.stderr and "mana" in run.stderr


def test_the_help_shows_each_quantity_s_limits(cli):
    commands = {"extent": "solve", "approximate_rank": "sparsify"}
    commands["generalised_robustness"] = "robustness --generalised"
    lines = [" ".join(line.split()) for line in cli("--help").stdout.splitlines()]
    for name in OF_STATES:
        kind = quantity_named(name)
        limits = kind.measure.pure, kind.measure.mixed, kind.measure.wide
        assert " ".join([commands.get(name, name), *(str(n or "-") for n in limits)]) in lines


def test_a_mistyped_quantity_is_refused():
    with pytest.raises(stabcat.InputError, match="one of extent"):
        stabcat.results(quantity="extnet")


def test_the_command_line_starts_without_any_quantity():
    script = "import sys, stabcat.cli.app as app; app.build_app(); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert not loaded & {"numpy", *(f"stabcat.quantities.{name}" for name in MEASURES)}
