"""The arguments and options that several commands share."""

import functools
import inspect
import re
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from stabcat import InputError


class ByteOrder(StrEnum):
    big = "big"
    little = "little"


class RowFormat(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    jsonl = "jsonl"
    latex = "latex"


_STATE_FORMS = (
    "a name (t^4, dicke:6,3, cat:6, phase:pi/8, id:3,417), "
    'a ket ("|00>+i|11>"), a file, or - for stdin'
)
_NUMBER = re.compile(r"[+-]?(?:(?:0|[1-9][0-9]*)(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?")

State = Annotated[str, Argument(metavar="STATE", help=f"A state: {_STATE_FORMS}.")]
States = Annotated[list[str], Argument(metavar="STATE", help=f"Each is {_STATE_FORMS}.")]
Qubits = Annotated[int, Argument(metavar="N", help="The number of qubits.")]

Json = Annotated[bool, Option("--json", help="Print JSON.")]
TableFormat = Annotated[
    RowFormat | None, Option("--format", help="A row for each result, with its parameters.")
]
Real = Annotated[bool, Option("--real", help="Only the states with real amplitudes.")]
Seed = Annotated[int, Option(metavar="I", help="The seed of the random choices.")]
TimeLimit = Annotated[
    float | None, Option(metavar="S", help="Stop after S seconds and keep the best so far.")
]
Endian = Annotated[
    ByteOrder | None,
    Option(help="Whether qubit 1 is the most (big) or least (little) significant bit of a file."),
]
ReadAs = Annotated[
    str | None,
    Option(
        metavar="TEXT",
        help="Settle an ambiguous file: a variable's name; columns such as index,re,im or "
        "abs,phase; or interleaved, probabilities, density, flat, row, column, "
        "as-written, decimal-comma, counts or reversed-outcomes.",
    ),
]
Threads = Annotated[
    int | None,
    Option(metavar="N", help="How many threads; by default one a core."),
]
Scheduler = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="A Dask scheduler, or 'local'."),
]
Home = Annotated[
    Path | None,
    Option(
        metavar="FOLDER",
        help="Holds the catalogue and the SQLite file; by default STABCAT_HOME.",
        readable=False,
    ),
]
# Scripts pass --home and --db to every command, also to those that have no use for them.
Unused = Annotated[str | None, Option(hidden=True)]
Db = Annotated[
    str | None,
    Option(metavar="URL", help="The SQLAlchemy URL of the results; by default STABCAT_DB."),
]


Params = Annotated[
    list[str] | None,
    Option("--param", metavar="NAME=VALUE", help="A number or text to store; may be repeated."),
]


def parameters_from(params: list[str] | None) -> dict[str, int | float | str] | None:
    """A value that is written as a number becomes one. Others, such as 007, stay text.

    >>> parameters_from(["field=1e-3", "n=4", "run=007", "model=a=b"])
    {'field': 0.001, 'n': 4, 'run': '007', 'model': 'a=b'}
    """
    parameters: dict[str, int | float | str] = {}
    for param in params or ():
        name, _, value = (part.strip() for part in param.partition("="))
        if not (name and value):
            raise InputError(f"--param is written NAME=VALUE, as in field=0.5, not {param!r}.")
        if name in parameters:
            raise InputError(f"--param names {name!r} twice; give each parameter one value.")
        kind = int if value.lstrip("+-").isdigit() else float
        parameters[name] = kind(value) if len(value) < 100 and _NUMBER.fullmatch(value) else value
    return parameters or None


def json_if(json: bool) -> str | None:
    return "json" if json else None


def format_or_json(format: StrEnum | None, json: bool) -> str | None:
    """The one format that --format and --json name between them."""
    if json and format not in (None, "json"):
        raise InputError(f"--json and --format {format} ask for different output; give only one.")
    return "json" if json else format and format.value


def _computing_options(
    json: Json = False,
    format: TableFormat = None,
    endian: Endian = None,
    read_as: ReadAs = None,
    repair: Annotated[
        bool, Option("--repair", help="Take the nearest density matrix, however far it is.")
    ] = False,
    gate: Annotated[
        bool, Option("--gate", help="The input is a gate, a circuit's unitary or a channel.")
    ] = False,
    keep: Annotated[
        str | None,
        Option(
            metavar="1,2,5",
            help="The reduced state of these qubits, counted from 1; 3..7 is a range.",
        ),
    ] = None,
    noise: Annotated[
        list[str] | None,
        Option(
            metavar="KIND:P",
            help="After --keep: depolarising, dephasing or damping on each qubit, or white on all. "
            "KIND:A..B/K scans K strengths. Several act in turn.",
        ),
    ] = None,
    each: Annotated[
        bool, Option("--each", help="A file holds many states: one in each row, or on axis 0.")
    ] = False,
    each_column: Annotated[
        bool, Option("--each-column", help="The same with one in each column, as from eigh.")
    ] = False,
    param: Params = None,
    fresh: Annotated[bool, Option("--fresh", help="Don't reuse a saved result.")] = False,
    no_save: Annotated[bool, Option("--no-save", help="Don't save the result.")] = False,
    project: Annotated[str | None, Option(metavar="NAME", help="File it under a project.")] = None,
    label: Annotated[str | None, Option(metavar="TEXT", help="Save it with a label.")] = None,
    threads: Threads = None,
    scheduler: Scheduler = None,
    home: Home = None,
    db: Db = None,
) -> None:
    """Only the signature is used."""


def with_computing_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the shared options in place of `**options`, which gets the API's keywords.

    It also gets `json` and `format`.
    """
    *own, _ = inspect.signature(command).parameters.values()
    parameters = [*own, *inspect.signature(_computing_options).parameters.values()]

    @functools.wraps(command)
    def run(no_save: bool, endian: ByteOrder | None, param: list[str] | None, **given: Any) -> None:
        given.update(endian=endian and endian.value, parameters=parameters_from(param))
        command(save=not no_save, **given)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
