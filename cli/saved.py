"""results, show and verify."""

from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import stabcat
from stabcat import InputError

from .command import FAILED, complain, keeping_the_exit_code
from .options import Db, Endian, Home, Json, ReadAs, TableFormat, Threads, format_or_json, json_if

Quantity = StrEnum("Quantity", [*stabcat.measures()])  # type: ignore[misc]

OnlyQuantity = Annotated[Quantity | None, Option(help="Only this quantity.")]
OnlyQubits = Annotated[int | None, Option("--n", "-n", metavar="N", help="Only on N qubits.")]
OnlyProject = Annotated[str | None, Option(metavar="NAME", help="Only this project.")]
OnlyLabel = Annotated[str | None, Option(metavar="TEXT", help="Only this label.")]

Saved = Annotated[
    str,
    Argument(
        metavar="ID|FILE", help="A result's id or the start of it, or a file of results in JSON."
    ),
]


class Format(StrEnum):
    table = "table"
    json = "json"
    latex = "latex"
    csv = "csv"
    stim = "stim"
    moves = "moves"
    python = "python"
    paulis = "paulis"


def results(
    states: Annotated[
        list[str] | None,
        Argument(metavar="[STATE]...", help="Only those about these or their Clifford images."),
    ] = None,
    gate: Annotated[
        bool, Option("--gate", help="Only those about gates, and read each STATE as a gate.")
    ] = False,
    quantity: OnlyQuantity = None,
    n: OnlyQubits = None,
    project: OnlyProject = None,
    label: OnlyLabel = None,
    mean_over: Annotated[
        str | None, Option(metavar="NAME", help="The mean over this parameter, with its error.")
    ] = None,
    endian: Endian = None,
    read_as: ReadAs = None,
    format: TableFormat = None,
    json: Annotated[bool, Option("--json", help="Print each result whole, one a line.")] = False,
    home: Home = None,
    db: Db = None,
) -> None:
    """List the saved results.

    Example: stabcat results --quantity extent -n 3
    """
    chosen = format_or_json(format, json)
    filters: dict[str, Any] = {"n": n, "project": project, "label": label, "home": home, "db": db}
    filters["quantity"] = quantity and quantity.value
    if states or gate:
        reading: dict[str, Any] = {"endian": endian and endian.value, "read_as": read_as}
        reading |= {"state": states or None, "gate": gate}
        found = stabcat.results(mean_over=mean_over, **reading, **filters)
        _print_about(found, chosen, json, filters)
    elif mean_over is not None:
        stabcat.report(stabcat.table(mean_over=mean_over, **filters), "jsonl" if json else chosen)
    elif not json:
        stabcat.report(stabcat.summaries(**filters), chosen)
    elif stabcat.summaries(**filters):
        for result in stabcat.results(**filters):
            stabcat.report(result, "json")


def _print_about(found: list[Any], chosen: str | None, json: bool, filters: dict[str, Any]) -> None:
    if json:
        for result in found:
            stabcat.report(result, "json")
    else:
        ids = {result.id for result in found}
        rows = stabcat.summaries(**filters) if found else []
        stabcat.report([row for row in rows if row.id in ids], chosen)


def show(
    id: Saved,
    format: Annotated[
        Format | None,
        Option(
            help="stim is a circuit a term, moves is c + Bx, python a script, "
            "and paulis a matrix witness as CSV."
        ),
    ] = None,
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help="Draw the coefficients and bounds (.png, .pdf, .svg)."),
    ] = None,
    json: Json = False,
    home: Home = None,
    db: Db = None,
) -> None:
    """A saved result, with all its terms.

    Example: stabcat show c3a85f64 --format latex
    """
    chosen = format_or_json(format, json and format is not Format.moves)
    found = stabcat.load_results(id, home=home, db=db)
    if plot is not None:
        if len(found) > 1:
            raise InputError(f"--plot draws one result, but {id} holds {len(found)}.")
        stabcat.plot_result(found[0], plot)
        complain(f"Wrote {plot}.")
    for result in _spaced(found, not json and chosen != "json"):
        if chosen == "json":
            stabcat.report(result, "json")
        elif json:
            stabcat.report(stabcat.moves(result), "json")
        elif chosen not in (None, "table"):
            print(stabcat.render(result, chosen), end="")
        elif chosen or plot is None:
            stabcat.report(result)


def verify(
    result: Saved,
    independent: Annotated[
        bool, Option("--independent", help="Use the second search at any size, however slow.")
    ] = False,
    input: Annotated[
        str | None, Option(metavar="STATE", help="Also check that the result is about this state.")
    ] = None,
    endian: Endian = None,
    read_as: ReadAs = None,
    repair: Annotated[
        bool, Option("--repair", help="Read --input as the nearest density matrix.")
    ] = False,
    json: Json = False,
    threads: Threads = None,
    home: Home = None,
    db: Db = None,
) -> None:
    """Recompute a result's bounds from its terms and witness, trusting no saved number.

    Example: stabcat verify result.json
    """
    failed = False
    reading: dict[str, Any] = {"endian": endian and endian.value, "read_as": read_as}
    for each in _spaced(stabcat.load_results(result, home=home, db=db), not json):
        verdict = stabcat.verify(
            each, independent=independent, input=input, repair=repair, threads=threads, **reading
        )
        falls_short = stabcat.measures()[verdict.quantity].certifies and not verdict.certified
        failed |= falls_short or not verdict.passed
        with keeping_the_exit_code():
            stabcat.report(verdict, json_if(json))
    if failed:
        raise Exit(FAILED)


def _spaced(results: list[Any], with_blank_lines: bool) -> Iterator[Any]:
    for place, result in enumerate(results):
        if place and with_blank_lines:
            with keeping_the_exit_code():
                print()
        yield result
