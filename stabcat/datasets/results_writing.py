"""Writing results as a folder of Parquet."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..result_store.parameters import parameter_rows
from ..result_store.result import Result
from .manifest import FORMAT_VERSION, ListedFile, Manifest
from .results_tables import JSON_FIELDS, OWN_FIELDS, SCHEMAS, repeated_from


def write_results(folder: Path, batches: Iterable[Sequence[Result]]) -> Manifest:
    """Write one batch at a time, so that a large store need not fit in memory."""
    counts = dict.fromkeys(SCHEMAS, 0)
    with ExitStack() as stack:
        writers = {
            name: stack.enter_context(
                pq.ParquetWriter(folder / f"{name}.parquet", schema, compression="zstd")
            )
            for name, schema in SCHEMAS.items()
        }
        for batch in batches:
            for name, table in _tables(batch).items():
                if len(table):
                    writers[name].write_table(table.combine_chunks())
                    counts[name] += len(table)
    files = (ListedFile.describe(folder, f"{name}.parquet", name, counts[name]) for name in counts)
    return Manifest("results", tuple(files), version=FORMAT_VERSION)


def _tables(results: Sequence[Result]) -> dict[str, pa.Table]:
    summaries = [
        {name: getattr(result, name) for name in OWN_FIELDS}
        | repeated_from(result.provenance)
        | {"provenance": json.dumps(result.provenance, allow_nan=False)}
        | {name: json.dumps(part) for name in JSON_FIELDS if (part := getattr(result, name))}
        for result in results
    ]
    terms = [
        {
            "result_id": result.id,
            "position": position,
            "n": result.n,
            "state_id": str(term.state_id),
            "re": term.coefficient.real,
            "im": term.coefficient.imag,
            "generators": ",".join(term.generators),
        }
        for result in results
        for position, term in enumerate(result.terms)
    ]
    parameters = [
        dict(zip(SCHEMAS["parameters"].names, (result.id, position, *row), strict=True))
        for result in results
        for position, row in enumerate(parameter_rows(result.parameters))
    ]
    return {
        "results": pa.Table.from_pylist(summaries, SCHEMAS["results"]),
        "terms": pa.Table.from_pylist(terms, SCHEMAS["terms"]),
        "targets": _entries({result.id: result.target for result in results}),
        "witnesses": _entries({r.id: r.witness for r in results if r.witness is not None}),
        "parameters": pa.Table.from_pylist(parameters, SCHEMAS["parameters"]),
    }


def _entries(arrays: dict[str, np.ndarray]) -> pa.Table:
    """A row for each entry of each vector or matrix."""
    schema = SCHEMAS["targets"]
    tables = [schema.empty_table()]
    for result_id, array in arrays.items():
        rows, *columns = np.indices(array.shape, np.int32).reshape(array.ndim, -1)
        entries = np.asarray(array, np.complex128).ravel()
        column_index = columns[0] if columns else pa.nulls(array.size, pa.int32())
        cells = [pa.repeat(result_id, array.size), rows, entries.real, entries.imag, column_index]
        tables.append(pa.table(cells, schema=schema))
    return pa.concat_tables(tables)
