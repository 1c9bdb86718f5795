"""plot."""

from pathlib import Path
from typing import Annotated

from typer import Option

import stabcat

from .command import complain
from .options import Db, Home, Json
from .saved import OnlyLabel, OnlyProject, OnlyQuantity, OnlyQubits


def plot(
    x: Annotated[str, Option("--x", "-x", metavar="NAME", help="A parameter, or n.")],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="A .png, .pdf or .svg to write.")
    ],
    by: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="A curve for each value of a parameter, n, label, project, quantity or state.",
        ),
    ] = None,
    mean_over: Annotated[
        str | None, Option(metavar="NAME", help="Draw the mean over it, with its standard error.")
    ] = None,
    quantity: OnlyQuantity = None,
    n: OnlyQubits = None,
    project: OnlyProject = None,
    label: OnlyLabel = None,
    json: Json = False,
    home: Home = None,
    db: Db = None,
) -> None:
    """Draw saved values against a parameter, with their bounds.

    Example: stabcat plot --x noise --by state --project noisy -o noise.pdf
    """
    stabcat.plot(
        x,
        output,
        by=by,
        mean_over=mean_over,
        quantity=quantity and quantity.value,
        n=n,
        project=project,
        label=label,
        home=home,
        db=db,
    )
    if json:
        stabcat.report({"path": str(output)}, "json")
    else:
        complain(f"Wrote {output}.")
