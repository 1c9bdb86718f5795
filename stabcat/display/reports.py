"""What the commands print for each kind of thing that the public functions return."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from ..errors import InputError
from ..runtime.json_numbers import pairs
from ..runtime.reporting import format_bytes
from . import summary
from .costs import print_cost
from .terminal import (
    print_facts,
    print_json,
    print_json_list,
    print_sentence,
    print_stream,
    print_table,
)

Names = Sequence[str | None] | None


def report(
    thing: Any, format: str | None = None, *, limit: int | None = None, names: Names = None
) -> None:
    """Print what another function returned, as its command does. `format` may be "json".

    A list of results or summaries, or an Arrow table, also takes "csv", "jsonl" and "latex". One
    result shows its first `limit` terms. `names` stand in for the results' inputs, since a reused
    one may have been saved under another.

    >>> import stabcat
    >>> report(stabcat.triples("ghz:2"))
    parent  child0  child1  phase
        20       0       3      0
    """
    if isinstance(thing, list | Iterator):
        _print_many(iter(thing), format, names)
    elif hasattr(thing, "to_pydict"):
        _print_columns(thing.to_pydict(), format)
    elif format not in (None, "table", "json"):
        raise InputError(f"One {type(thing).__name__} is reported as table or json, not {format}.")
    elif format == "json":
        print_json(_as_json(thing))
    elif type(thing).__name__ == "Result":
        _print_result(thing, limit, names[0] if names else None)
    else:
        _PRINTERS.get(type(thing).__name__, lambda other: print_sentence(str(other)))(thing)


def _print_many(things: Iterator[Any], format: str | None, names: Names) -> None:
    first = next(things, None)
    kind, every = type(first).__name__, chain([first], things) if first is not None else things
    if first is None or kind in ("Result", "Summary"):
        _print_rows(list(every), format, names)
    elif format == "json" and kind == "CatalogueInfo":
        print_json([*map(_as_json, every)])
    elif format == "json":
        print_json_list(map(_as_json, every))
    elif kind == "CatalogueInfo":
        _print_catalogues(list(every), with_digests=True)
    elif kind == "DependentTriple":
        headings = [f"{name} {place}" for name in ("state", "coefficient") for place in "123"]
        print_stream([*headings, "overlaps"], map(_dependent_row, every))
    elif kind == "Triple":
        print_stream(first._fields, every)
    else:
        raise InputError(f"There is no table for a list of {kind}; report them one by one.")


def _as_json(thing: Any) -> Any:
    kind = type(thing).__name__
    if kind == "Triple":
        return {name: str(id) for name, id in thing._asdict().items()} | {"phase": thing.phase}
    if kind == "StabiliserState":
        return {
            "n": thing.n,
            "state_id": str(thing.state_id),
            "generators": thing.generators,
            "amplitudes": pairs(thing.amplitudes.tolist()),
            "support_rank": thing.support_rank,
            "is_real": thing.is_real,
        }
    if kind == "tuple":  # of `moves`
        return {"c": pairs(thing[0]), "moves": [move.to_json() for move in thing[1]]}
    return thing.to_json() if hasattr(thing, "to_json") else thing


def _print_rows(rows: list[Any], format: str | None, names: Names) -> None:
    from ..result_store.summaries import Summary, summary_of
    from .latex_table import latex_table
    from .result_columns import answers, data_columns, listing

    were_saved = all(isinstance(row, Summary) for row in rows)
    summaries = [row if isinstance(row, Summary) else summary_of(row) for row in rows]
    if names is not None:
        named = zip(summaries, names, strict=True)
        summaries = [row._replace(input=name or row.input) for row, name in named]
    if format == "latex":
        print(latex_table(summaries), end="")
    elif format not in (None, "table"):
        _print_data(data_columns(summaries), format)
    elif summaries:
        print_table(*(listing if were_saved else answers)(summaries))


def _print_columns(columns: dict[str, list[Any]], format: str | None) -> None:
    from .latex_table import latex_columns
    from .result_columns import parameter_text

    if format == "latex":
        print(latex_columns(columns), end="")
    elif format not in (None, "table"):
        _print_data(columns, format)
    elif any(columns.values()):
        rounded = (
            [parameter_text(cell, 6) if type(cell) is float else cell for cell in cells]
            for cells in columns.values()
        )
        print_table(list(columns), zip(*rounded, strict=True))


def _print_data(columns: dict[str, list[Any]], format: str | None) -> None:
    from .result_data import row_csv, row_objects

    if format == "csv":
        print(row_csv(columns), end="")
    elif format == "json":
        print_json_list(row_objects(columns))
    elif format == "jsonl":
        for row in row_objects(columns):
            print(json.dumps(row))
    else:
        raise InputError(f"Rows are reported as table, csv, json, jsonl or latex, not {format}.")


def _print_result(result: Any, limit: int | None, name: str | None) -> None:
    print_sentence(summary.headline(result, name), bold=True)
    print_facts(summary.facts(result))
    if result.terms:
        print()
        print_table(*summary.term_table(result, limit))
    if limit is not None and len(result.terms) > limit:
        print_sentence(
            f"... and {len(result.terms) - limit:,} more; "
            f"`stabcat show {summary.short_id(result)}` lists them all."
        )


def _print_verification(verdict: Any) -> None:
    print_sentence(f"Verification {'passed' if verdict.passed else 'FAILED'}", bold=True)
    print_facts(summary.verdict_facts(verdict))


def _print_state(state: Any) -> None:
    print_facts(
        [
            ("qubits", state.n),
            ("state id", state.state_id),
            ("generators", " ".join(state.generators)),
            ("support rank", state.support_rank),
            ("real", state.is_real),
        ]
    )
    print()
    amplitudes = state.amplitudes.tolist()
    print_table(
        ["basis state", "amplitude"],
        ([f"|{j:0{state.n}b}>", summary.complex_text(amplitudes[j])] for j in state.support),
    )


def _dependent_row(triple: Any) -> list[Any]:
    coefficients = map(summary.complex_text, triple.coefficients)
    return [*triple.state_ids, *coefficients, triple.overlap_class]


def _print_catalogues(stored: Sequence[Any], with_digests: bool) -> None:
    rows = [
        [c.n, c.real_only, c.states, c.triples, format_bytes(c.bytes), c.digest[:12]]
        for c in stored
    ]
    print_table(["n", "real only", "states", "triples", "size", "digest"], rows)
    if with_digests:
        print()
        print_table(["catalogue", "digest to cite"], _digests(stored))


def _digests(stored: Iterable[Any]) -> Iterator[list[str]]:
    """A full catalogue contains the real one, whose digest the results for real states record."""
    for catalogue in stored:
        if not catalogue.real_only:
            yield [f"n={catalogue.n}", catalogue.digest]
        yield [f"n={catalogue.n} real", catalogue.real_digest]


def _print_check(checked: Any) -> None:
    for damage in checked.damaged:
        outcome = "; it has been rebuilt" if damage.repaired else ""
        print_sentence(f"{damage.path} {damage.problem}{outcome}.")
    print_sentence(
        f"Checked {checked.files:,} files and {checked.sampled_triples:,} sampled triples: "
        f"{len(checked.damaged) or 'none'} damaged."
    )


def _print_unwrapped(thing: Any) -> None:
    print("\n".join(map(summary.printable, str(thing).split("\n"))))


# By the name of the class, since importing them all would slow every command's start.
_PRINTERS: dict[str, Callable[[Any], None]] = {
    "Verification": _print_verification,
    "StabiliserState": _print_state,
    "CatalogueInfo": lambda catalogue: _print_catalogues([catalogue], with_digests=False),
    "Cost": print_cost,
    "CheckReport": _print_check,
    "Equivalence": _print_unwrapped,  # it has a circuit to copy
    "Deletion": _print_unwrapped,  # it has a command to copy
}
