"""Reading a folder of exported results. Their claims are left to `verify`."""

from __future__ import annotations

import json
import math
import re
from pathlib import Path
from typing import Any

import pyarrow as pa

from ..errors import InputError
from ..result_store.generators import terms_of
from ..result_store.parameters import Parameters, parameter_rows
from ..result_store.result import Result, decomposition_of
from ..runtime.memory import require_memory
from .foreign_parquet import batches_of, require_tables, untrustworthy
from .manifest import Manifest
from .results_tables import JSON_FIELDS, OWN_FIELDS, SCHEMAS, repeated_from, schemas_of

_BYTES_A_ROW = 400  # in Arrow and then as Python objects
# In the order of the arguments of `_result`.
_ORDERS = {
    "terms": ["position"],
    "targets": ["basis_index", "column_index"],
    "witnesses": ["basis_index", "column_index"],
    "parameters": ["position"],
}


def read_results(folder: Path, manifest: Manifest) -> list[Result]:
    """Every result, in good form and consistent across the tables."""
    schemas = schemas_of(manifest.version)
    require_tables(folder, manifest, schemas)
    rows = sum(manifest.rows[name] for name in schemas)
    require_memory(rows * _BYTES_A_ROW, f"Importing {folder}", "export fewer results at a time")
    tables = {name: _whole(folder, manifest, name, schema) for name, schema in schemas.items()}
    summaries = tables["results"]
    parts = [
        _by_result(tables.get(name, SCHEMAS[name].empty_table()), order)
        for name, order in _ORDERS.items()
    ]
    ids = set(summaries["id"].to_pylist())
    if len(ids) < len(summaries):
        raise untrustworthy(folder, "gives two results the same id")
    if strays := set().union(*parts) - ids:
        raise untrustworthy(
            folder, f"has rows of {min(strays)[:64]!r}, which is not a result there"
        )
    try:
        listed = summaries.to_pylist()
    except (OverflowError, ValueError):
        raise untrustworthy(folder, "has a created_at outside the years 1 to 9999") from None
    results = []
    for summary in listed:
        try:
            results.append(_result(summary, *(part.get(summary["id"]) for part in parts)))
        except InputError as error:
            reason = str(error).rstrip(".")
            fault = f"has a malformed result {summary['id'][:64]!r} ({reason})"
            raise untrustworthy(folder, fault) from None
    return results


def _whole(folder: Path, manifest: Manifest, name: str, schema: pa.Schema) -> pa.Table:
    batches = (batches_of(folder, file, schema) for file in manifest.files_of(name))
    return pa.concat_tables([schema.empty_table(), *(part for file in batches for part in file)])


def _by_result(table: pa.Table, order: list[str]) -> dict[str, pa.Table]:
    keys = [name for name in ("result_id", *order) if name in table.column_names]
    table = table.sort_by([(name, "ascending") for name in keys])
    parts, start = {}, 0
    for group in sorted(table["result_id"].value_counts().to_pylist(), key=lambda g: g["values"]):
        parts[group["values"]] = table.slice(start, group["counts"])
        start += group["counts"]
    return parts


def _result(
    summary: dict[str, Any],
    terms: pa.Table | None,
    target: pa.Table | None,
    witness: pa.Table | None,
    parameters: pa.Table | None,
) -> Result:
    try:
        parts = {
            name: json.loads(summary.get(name) or "null") for name in ("provenance", *JSON_FIELDS)
        }
    except (ValueError, RecursionError):
        raise InputError("its provenance, or another column of JSON text, is not JSON") from None
    term_rows = _numbered(terms, "position")
    result = Result.from_json(
        {name: summary.get(name) for name in OWN_FIELDS}
        | {
            "reused": False,
            "target": _entries(target),
            "witness": _entries(witness) or None,
            "terms": [
                {
                    "state_id": row["state_id"],
                    "coefficient": [row["re"], row["im"]],
                    "generators": row["generators"].split(","),
                }
                for row in term_rows
            ],
            **parts,
            "parameters": _parameters(parameters),
        }
    )
    # What the folder says twice must agree, or its readers and stabcat would see different data.
    for name, value in repeated_from(result.provenance).items():
        if summary.get(name, value) != value:
            raise InputError(f"its column {name} differs from its provenance")
    decomposition = decomposition_of(result)
    true_terms = terms_of(result.n, decomposition.state_ids, decomposition.coefficients)
    if result.terms != true_terms or any(row["n"] != result.n for row in term_rows):
        raise InputError("a term's state_id, generators and n do not describe one state")
    return result


def _numbered(part: pa.Table | None, order: str) -> list[dict[str, Any]]:
    rows = [] if part is None else part.to_pylist()
    if any(row[order] != place for place, row in enumerate(rows)):
        raise InputError(f"its column {order} skips or repeats a number")
    return rows


def _entries(part: pa.Table | None) -> list[Any]:
    """A vector, or the rows of a square matrix, as in a result's JSON."""
    rows = [] if part is None else part.to_pylist()
    pairs = [[row["re"], row["im"]] for row in rows]
    places = [(row["basis_index"], row.get("column_index")) for row in rows]
    if places == [(place, None) for place in range(len(rows))]:
        return pairs
    side = math.isqrt(len(rows))
    if places != [(row, column) for row in range(side) for column in range(side)]:
        raise InputError("its column basis_index or column_index skips or repeats a number")
    return [pairs[start : start + side] for start in range(0, len(pairs), side)]


def _parameters(part: pa.Table | None) -> Parameters:
    rows = [(row["name"], row["value"], row["text"]) for row in _numbered(part, "position")]
    parameters: Parameters = {}
    for name, value, text in rows:
        is_integer = re.fullmatch(r"-?[0-9]{1,308}", text)
        parameters[name] = text if value is None else int(text) if is_integer else value
    if list(parameter_rows(parameters)) != rows:
        raise InputError("a parameter is repeated, or its value differs from its text")
    return parameters
