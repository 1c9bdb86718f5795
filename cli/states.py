"""state and triples."""

from pathlib import Path
from typing import Annotated

from typer import Option

import stabcat
from stabcat import InputError

from .command import complain
from .options import Endian, Json, ReadAs, State, Unused, json_if


def state(
    state: State,
    endian: Endian = None,
    read_as: ReadAs = None,
    json: Json = False,
    home: Unused = None,
    db: Unused = None,
) -> None:
    """A stabiliser state's id, generators and amplitudes.

    Example: stabcat state pauli:+XX,-ZZ
    """
    found = stabcat.state(state, endian=endian and endian.value, read_as=read_as)
    stabcat.report(found, json_if(json))


def triples(
    state: State,
    all: Annotated[
        bool, Option("--all", help="Every dependent triple through it, not only those of B.")
    ] = False,
    plot: Annotated[
        Path | None,
        Option(metavar="FILE", help="Draw its splitting tree instead (.png, .pdf, .svg)."),
    ] = None,
    endian: Endian = None,
    read_as: ReadAs = None,
    json: Json = False,
    home: Unused = None,
    db: Unused = None,
) -> None:
    """The triples of B in which a stabiliser state is the parent or a child.

    In each, |parent> = (|child0> + i^phase |child1>) / sqrt(2).

    Example: stabcat triples ghz:3
    """
    reading = {"endian": endian and endian.value, "read_as": read_as}
    if plot is not None:
        if all or json:
            raise InputError("--plot draws the splitting tree alone; drop --all and --json.")
        stabcat.plot_splitting(state, plot, **reading)
        complain(f"Wrote {plot}.")
        return
    stabcat.report(stabcat.triples(state, all=all, **reading), json_if(json))
