"""Describes all that programs can depend on: names, commands, JSON and SQL.

`python tests/released/surface.py > tests/released/surface-N.json` records a release. A recording
is never rewritten.
"""

import dataclasses
import inspect
import io
import json
import os
import re
import shlex
import tempfile
import typing
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress

import typer

import stabcat
from stabcat.cli.app import build_app, main

# In order, in one empty store. ID stands for the first result's id.
JSON_COMMANDS = [
    "solve t^2 --label first",
    "solve t^2 --label second",
    "solve cs --method search",
    "fidelity f",
    "rank t^2 --target 2",
    "sparsify t^3 --error 0.4",
    "state pauli:+XX,-ZZ",
    "triples ghz:2",
    "triples ghz:2 --all",
    "ingest 2",
    "list",
    "check",
    "results --label first",
    "show ID",
    "show ID --format moves",
    "verify ID",
    "export basis 2 -o basis",
    "export results -o results",
    "import basis",
    "import results",
    "robustness t^4 --noise depolarising:0.1 --param field=0.5",
    "robustness ghz:3 --keep 1,2 --generalised",
    "fidelity ginibre:2,0",
    "entropy t^2",
    "nullity t*ghz:10",
    "solve cs*ghz:9 --exact --fresh",
    "relabel ID --label third",
    "delete ID --yes",
    "remove 2 --yes",
]
SQL_TABLES = [
    *("catalogues", "lagrangians", "states", "triples", "results", "terms", "provenance"),
    "parameters",
    *("involving(2, 20)", "dependent_triples(2, 20)"),
    "(select generators(2, 20) as generators, state_id('+XX,+ZZ') as state_id)",
]
# These depend on the machine, not on the release.
UNSTABLE_KEYS = {"versions"}


def parameters_of(function):
    described = {}
    for place, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        if parameter.kind is parameter.VAR_KEYWORD:
            for options in typing.get_args(typing.get_type_hints(function)[name]):
                described |= {option: {"keyword": True} for option in options.__annotations__}
            continue
        described[name] = {}
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            described[name]["keyword"] = True
        if parameter.kind is not parameter.KEYWORD_ONLY:
            described[name]["position"] = place
        if parameter.default is parameter.empty:
            described[name]["required"] = True
        else:
            described[name]["default"] = repr(parameter.default)
    return described


def class_surface(kind):
    own = {name for base in kind.__mro__ if "stabcat" in base.__module__ for name in vars(base)}
    members = {}
    for name in sorted(name for name in own if not name.startswith("_")):
        member = getattr(kind, name)
        members[name] = {"parameters": parameters_of(member)} if callable(member) else {}
    if dataclasses.is_dataclass(kind):
        members |= {field.name: {} for field in dataclasses.fields(kind)}
    if hasattr(kind, "exit_code"):
        members["exit_code"] = {"value": kind.exit_code}
    bases = {base.__name__: {} for base in kind.__mro__[1:]}
    described = {"members": members, "bases": bases}
    with suppress(ValueError):  # an exception that adds no arguments has no signature
        described["parameters"] = parameters_of(kind)
    return described


def python_surface():
    def described(thing):
        return (
            class_surface(thing) if inspect.isclass(thing) else {"parameters": parameters_of(thing)}
        )

    names = [name for name in dir(stabcat) if not name.startswith("_")]
    return {name: described(getattr(stabcat, name)) for name in names}


def command_surface(command):
    parameters = {}
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for parameter in command.params:
        described = {"flag": bool(getattr(parameter, "is_flag", False))}
        if parameter.required:
            described["required"] = True
        else:
            described["default"] = str(parameter.default)
        usage = (parameter.get_help_record(typer.Context(command)) or [""])[0]
        if choices := re.search(r"[\w|]+\|\w+", usage):
            described["choices"] = {choice: {} for choice in choices[0].split("|")}
        if parameter.nargs == -1:
            described["many"] = True
        names = [f"#{arguments.index(parameter)}"] if parameter in arguments else parameter.opts
        parameters |= dict.fromkeys(names, described)
    below = {name: command_surface(each) for name, each in getattr(command, "commands", {}).items()}
    return {"parameters": parameters, "commands": below}


def shape_of(value):
    if isinstance(value, dict):
        return {key: shape_of(entry) for key, entry in value.items() if key not in UNSTABLE_KEYS}
    if isinstance(value, list):
        return {"list of": shape_of(value[0])} if value else {}
    return {} if value is None else type(value).__name__


def printed_json(words):
    printed = io.StringIO()
    with redirect_stdout(printed), redirect_stderr(io.StringIO()), suppress(SystemExit):
        main([*words, "--json"])
    return json.JSONDecoder().raw_decode(printed.getvalue())[0]


def stored_surface():
    """Needs an empty store, and an empty current folder."""
    shapes, first_id = {}, None
    for command in JSON_COMMANDS:
        data = printed_json([first_id if word == "ID" else word for word in shlex.split(command)])
        first_id = first_id or data["id"]
        shapes[command] = shape_of(data)
    views = {}
    for table in SQL_TABLES:
        columns = stabcat.query(f"describe select * from {table}").to_pylist()
        views[table] = {
            column["column_name"]: {"type": column["column_type"], "position": place}
            for place, column in enumerate(columns)
        }
    return {"json": shapes, "sql": views}


def surface():
    commands = command_surface(typer.main.get_command(build_app()))
    return {"python": python_surface(), "command line": commands, **stored_surface()}


def breaks(released, current, path=""):
    """What the release had and the current surface lacks, or now demands."""
    if not isinstance(released, dict) or (released and not isinstance(current, dict)):
        if released != current:
            yield f"{path} was {released}, and is {current}"
        return
    for key, entry in released.items():
        if key in current:
            yield from breaks(entry, current[key], f"{path}/{key}")
        elif key != "required":
            yield f"{path}/{key} is gone"
    is_a_signature = path.endswith("/parameters") and not path.endswith("/parameters/parameters")
    if is_a_signature and not path.startswith("/json"):
        for name, parameter in current.items():
            if parameter.get("required") and not released.get(name, {}).get("required"):
                yield f"{path}/{name} is now required"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for setting in ("STABCAT_DB", "STABCAT_CATALOGUES"):
            os.environ.pop(setting, None)
        os.environ["STABCAT_HOME"] = f"{folder}/home"
        print(json.dumps(surface(), indent=1, sort_keys=True))
