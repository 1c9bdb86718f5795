"""The `stabcat` command: its table of subcommands and its entry point."""

from __future__ import annotations

import atexit
import gc
from collections.abc import Callable
from typing import Annotated

import typer

import stabcat

from . import (
    catalogues,
    compiling,
    computing,
    cost,
    datasets,
    equivalence,
    housekeeping,
    query,
    saved,
    states,
    studies,
)
from .command import Command, reporting_failures

_COMMANDS: list[Callable[..., None]] = [
    *(
        computing.solve,
        computing.fidelity,
        computing.robustness,
        computing.entropy,
        computing.nullity,
        computing.rank,
        computing.sparsify,
    ),
    cost.cost,
    *(states.state, states.triples, equivalence.equivalent),
    *(catalogues.ingest, catalogues.list_, catalogues.check, query.query),
    *(saved.results, saved.show, saved.verify, studies.plot),
    *(housekeeping.delete, housekeeping.relabel, housekeeping.remove),
    *(datasets.import_, datasets.atlas),
    compiling.compile_,
]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"stabcat {stabcat.__version__}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Its help comes from `_help`."""


def _help() -> str:
    row = "{:25} {:>5} {:>6}  {}".format
    lines = [row("The most qubits", "pure", "mixed", "with a core that small")]
    for measure in stabcat.measures().values():
        (command, pure, mixed, wide), takes = measure[:4], measure.takes
        limits = row(command, pure or "-", mixed or "-", wide or "-")
        lines.append(f"{command:29} {takes}" if takes else limits)
        special = {"  of a product": measure.product, "  if symmetric": measure.symmetric}
        lines += [row(case, most, "", "").rstrip() for case, most in special.items() if most]
    table = "\n".join(lines)
    return (
        "Stabiliser states, their linear dependencies, and certified decompositions into them.\n\n"
        f"\b\n{table}\n\nOptions follow the command, and each command has its own --help.\n\n"
        "Example: stabcat solve ccz"
    )


def _first_line(text: str | None) -> str:
    return (text or "").partition("\n")[0]


def _add(group: typer.Typer, name: str, command: Callable[..., None]) -> None:
    group.command(name, cls=Command, short_help=_first_line(command.__doc__))(command)


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_overview,
        help=_help(),
        no_args_is_help=True,
        rich_markup_mode=None,  # plain help starts sooner, and is never cut to fit a box
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for command in _COMMANDS:
        _add(app, command.__name__.rstrip("_"), command)
    export = typer.Typer(no_args_is_help=True, help=datasets.EXPORT_HELP)
    _add(export, "basis", datasets.export_basis)
    _add(export, "results", datasets.export_results)
    app.add_typer(export, name="export", short_help=_first_line(datasets.EXPORT_HELP))
    return app


def main(argv: list[str] | None = None) -> None:
    """Run one command, by default that of `sys.argv`. It always ends in SystemExit."""
    if argv is None:
        # Imports make many objects and little garbage; scanning them takes a third of a short run.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    with reporting_failures():
        typer.main.get_command(build_app()).main(argv, prog_name="stabcat")
