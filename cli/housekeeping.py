"""delete, relabel and remove."""

from typing import Annotated, Any

from typer import Argument, Option

import stabcat
from stabcat import InputError

from .options import Db, Home, Json, Params, Qubits, Unused, json_if, parameters_from

Yes = Annotated[bool, Option("--yes", "-y", help="Don't ask first.")]

_IDS = Argument(metavar="ID", help="The ids of results, or the start of each.")


def delete(
    ids: Annotated[list[str] | None, _IDS] = None,
    project: Annotated[str | None, Option(metavar="NAME", help="All of this project.")] = None,
    yes: Yes = False,
    json: Json = False,
    home: Home = None,
    db: Db = None,
) -> None:
    """Delete saved results, keeping a file from which `import` brings them back.

    Example: stabcat delete c3a85f64 --yes
    """
    deletion = stabcat.delete(ids or None, project=project, yes=yes, home=home, db=db)
    stabcat.report(deletion, json_if(json))


def relabel(
    ids: Annotated[list[str], _IDS],
    label: Annotated[str | None, Option(metavar="TEXT", help='The new label, or "".')] = None,
    project: Annotated[str | None, Option(metavar="NAME", help='The new project, or "".')] = None,
    param: Params = None,
    unset: Annotated[
        list[str] | None, Option(metavar="NAME", help="A parameter to remove; may be repeated.")
    ] = None,
    json: Json = False,
    home: Home = None,
    db: Db = None,
) -> None:
    """Change the label, project or parameters of saved results, and nothing else.

    Example: stabcat relabel c3a85f64 --project paper --param field=0.5
    """
    parameters: dict[str, Any] = dict(parameters_from(param) or {})
    if both := parameters.keys() & set(unset or ()):
        raise InputError(f"--param and --unset both name {min(both)!r}; give only one.")
    parameters |= dict.fromkeys(unset or ())
    changed = stabcat.relabel(
        ids, label=label, project=project, parameters=parameters, home=home, db=db
    )
    if json:
        for result in changed:
            stabcat.report(result, "json")
    else:
        stabcat.report(f"Relabelled {len(changed):,} result{'s' * (len(changed) != 1)}.")


def remove(
    n: Qubits,
    real: Annotated[bool, Option("--real", help="The catalogue of real states.")] = False,
    yes: Yes = False,
    json: Json = False,
    home: Home = None,
    db: Unused = None,
) -> None:
    """Remove the catalogue of N-qubit states from the home. Results stay.

    Example: stabcat remove 3 --yes
    """
    removal = stabcat.remove(n, real, yes=yes, home=home)
    stabcat.report(removal, json_if(json))
