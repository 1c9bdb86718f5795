"""The `stabcat` command: its table of subcommands and its entry point."""

from __future__ import annotations

from typing import Annotated

import typer

import stabcat

from . import catalogues, computing, datasets, query, saved, states
from .command import Command, reporting_failures

_PANELS = {
    "Compute": [computing.solve, computing.fidelity, computing.rank, computing.sparsify],
    "Stabiliser states": [states.state, states.triples],
    "Catalogue": [catalogues.ingest, catalogues.list_, catalogues.check, query.query],
    "Saved results": [saved.results, saved.show, saved.verify],
    "Datasets": [datasets.import_],
}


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
    """Stabiliser states, their linear dependencies, and certified decompositions into them.

    Options follow the command, and each command has its own --help.

    Example: stabcat solve ccz
    """


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_overview,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for panel, commands in _PANELS.items():
        for command in commands:
            app.command(command.__name__.rstrip("_"), cls=Command, rich_help_panel=panel)(command)
    export = typer.Typer(no_args_is_help=True, help=datasets.EXPORT_HELP)
    export.command("basis", cls=Command)(datasets.export_basis)
    export.command("results", cls=Command)(datasets.export_results)
    app.add_typer(export, name="export", rich_help_panel="Datasets")
    return app


def main(argv: list[str] | None = None) -> None:
    """Run one command, by default that of `sys.argv`. It always ends in SystemExit."""
    with reporting_failures():
        typer.main.get_command(build_app()).main(argv, prog_name="stabcat")
