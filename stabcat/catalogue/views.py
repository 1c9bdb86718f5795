"""DuckDB's SQL for reading the stored tables. Nothing here imports DuckDB."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from .layout import COLUMNS
from .library import Catalogue

_SQL_TYPES = {"int32": "INTEGER", "int64": "BIGINT", "list": "INTEGER[]"}


def select_table(catalogues: Sequence[Catalogue], table: str) -> str:
    """A SELECT of n, is_real and the table's own columns, which may have no rows.

    Each partition is a branch with constant n and is_real, so a filter on them drops it whole.
    """
    branches = []
    for partition in (partition for catalogue in catalogues for partition in catalogue.partitions):
        files = (shard.files[table].path for shard in partition.shards if table in shard.files)
        branches.append(
            f"SELECT {partition.n} AS n, {partition.is_real} AS is_real, "
            f"{', '.join(COLUMNS[table])} FROM {_read_parquet(files)}"
        )
    nulls = (f"NULL::{_SQL_TYPES[kind]} AS {name}" for name, kind in COLUMNS[table].items())
    empty = f"SELECT NULL::INTEGER AS n, NULL::BOOLEAN AS is_real, {', '.join(nulls)} WHERE false"
    return " UNION ALL ".join(branches) or empty


def _read_parquet(paths: Iterable[Path]) -> str:
    # DuckDB reads every path as a pattern, in which brackets make a character plain.
    plain = (re.sub(r"[*?\[]", r"[\g<0>]", str(path)) for path in paths)
    quoted = ", ".join("'" + path.replace("'", "''") + "'" for path in plain)
    return f"read_parquet([{quoted}], hive_partitioning = false)"
