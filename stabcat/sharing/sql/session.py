"""Running one statement in a DuckDB of its own, which can reach nothing but what it reads."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import pyarrow as pa

from ...errors import InputError, StabcatError
from ...runtime.locations import PathLike
from .functions import declare_functions
from .statement import Statement, read_statement
from .views import VIEWS, Shelf, create_catalogue_views, create_result_views

_SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "allow_persistent_secrets": False,
    "python_enable_replacements": False,
    "enable_external_file_cache": False,  # it would grow with the rows that stream through
}
_DATA_SUFFIXES = (".parquet", ".csv", ".tsv", ".json", ".jsonl", ".ndjson")
_ROWS_PER_BATCH = 1 << 17


@dataclass(frozen=True)
class Rows:
    """A statement that is ready to run. `names` are its columns', made distinct."""

    relation: duckdb.DuckDBPyRelation
    failures: list[BaseException]

    @property
    def names(self) -> list[str]:
        return _distinct(self.relation.columns)

    @property
    def types(self) -> list[str]:
        return [str(kind) for kind in self.relation.types]

    def reader(self) -> pa.RecordBatchReader:
        """Run it. Rows are computed only as they are read."""
        return self._read(self.relation, self.names)

    def lines(self, expression: str) -> pa.RecordBatchReader:
        """Run it for one expression a row, in which the columns are #1, #2 and so on."""
        with _explained(self.failures):
            return self._read(self.relation.project(expression), ["line"])

    def _read(self, relation: duckdb.DuckDBPyRelation, names: list[str]) -> pa.RecordBatchReader:
        with _explained(self.failures):
            source = relation.to_arrow_reader(_ROWS_PER_BATCH)
        schema = pa.schema(map(pa.Field.with_name, source.schema, names))

        def batches() -> Iterator[pa.RecordBatch]:
            with _explained(self.failures):
                for batch in source:
                    yield pa.RecordBatch.from_arrays(batch.columns, schema=schema)

        return pa.RecordBatchReader.from_batches(schema, batches())


@contextmanager
def open_query(sql: str, home: PathLike | None, db: str | None) -> Iterator[Rows]:
    failures: list[BaseException] = []
    with (
        TemporaryDirectory(prefix="stabcat-query-") as spill,
        closing(duckdb.connect(config={**_SETTINGS, "temp_directory": spill})) as connection,
    ):
        with _explained(failures):
            statement, shelf = read_statement(connection, sql), Shelf(home)
            files = create_catalogue_views(connection, statement, shelf)
            create_result_views(connection, statement, home, db)
            declare_functions(connection, statement, shelf, failures)
            _confine(connection, [*files, *_named_files(statement)])
            rows = Rows(connection.sql(statement.sql), failures)
        yield rows


def _named_files(statement: Statement) -> list[Path]:
    """The user's own tables, as in `FROM 'ids.csv'`."""
    names = (text for text in statement.strings if text.lower().endswith(_DATA_SUFFIXES))
    return [Path(name) for name in names if os.path.isfile(name)]  # noqa: PTH113 (never raises)


def _confine(connection: duckdb.DuckDBPyConnection, files: Sequence[Path]) -> None:
    """A second guard behind `read_statement`: no other file, no network, no change of setting."""
    connection.execute("SET allowed_paths = ?::VARCHAR[]", [[str(file) for file in files]])
    connection.execute("SET TimeZone = 'UTC'")  # as in the column created_at
    connection.execute("SET enable_progress_bar = false")
    connection.execute("SET enable_external_access = false")
    connection.execute("SET lock_configuration = true")


def _distinct(names: Sequence[str]) -> list[str]:
    """Joins repeat names, which JSON and Parquet readers cannot tell apart.

    >>> _distinct(["n", "n_1", "n"])
    ['n', 'n_1', 'n_2']
    """
    distinct: list[str] = []
    for name in names:
        spare = (f"{name}_{count}" for count in range(1, len(names) + 1))
        unused = (other for other in spare if other not in names and other not in distinct)
        distinct.append(next(unused) if name in distinct else name)
    return distinct


@contextmanager
def _explained(failures: list[BaseException]) -> Iterator[None]:
    """Once rows stream, DuckDB's errors arrive through Arrow, as OSError among others."""
    try:
        yield
    except StabcatError:
        raise
    except (duckdb.Error, pa.ArrowException, OSError, RuntimeError) as error:
        if failures:
            raise failures[0] from None
        if re.match("(query )?interrupt", str(error), re.IGNORECASE):
            raise KeyboardInterrupt from None
        raise InputError(_sentence(str(error))) from None


def _sentence(message: str) -> str:
    """DuckDB's message on one line, without its copy of the statement."""
    reason = re.sub(r"^[\w ]+ Error: ", "", message.partition("\n\n")[0])
    if missing := re.match(r"Table with name (.*) does not exist", reason):
        return f"There is no view {missing[1]}; the views are {', '.join(VIEWS)}."
    if denied := re.match(r'Cannot access \w+ (".*")', reason):
        return (
            f"The query cannot read {denied[1]}; besides the views, it can read only "
            f"local files that exist and end in {', '.join(_DATA_SUFFIXES)}."
        )
    if "extension" in reason.partition("\n")[0] and "is not in the catalog" in reason:
        return f"The query failed: {reason.rstrip('.')}, and queries load no extensions."
    lines = [line.strip().rstrip(".!") for line in reason.splitlines()[:2]]
    text = "; ".join(line for line in lines if line and not line.endswith(":"))
    return f"The query failed: {text}{'' if text.endswith('?') else '.'}"
