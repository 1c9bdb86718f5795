"""The command that bounds the magic states that a state or a gate takes."""

from typing import Any

from typer import Exit

import stabcat
from stabcat import InputError

from .command import complain, keeping_the_exit_code
from .options import States, TimeLimit, format_or_json, with_computing_options


@with_computing_options
def cost(states: States, time_limit: TimeLimit = 30, **options: Any) -> None:
    """The fewest T or CCZ states that could make a state or a gate, from below.

    Example: stabcat cost ccx --gate
    """
    format = format_or_json(options.pop("format"), options.pop("json"))
    if format not in (None, "table", "json", "jsonl"):
        raise InputError(f"A cost is printed as table, json or jsonl, not as {format}.")
    is_json, code = format in ("json", "jsonl"), 0
    with keeping_the_exit_code():
        for place, state in enumerate(states):
            try:
                found = stabcat.cost(state, time_limit=time_limit, **options)
            except InputError as error:  # it loses no other state
                complain(str(error))
                code = error.exit_code
                continue
            if place and not is_json:
                print()
            stabcat.report(found, "json" if is_json else None)
    raise Exit(code)
