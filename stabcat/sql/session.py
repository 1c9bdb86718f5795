"""Running one statement in a DuckDB of its own, which can reach nothing but what it reads."""

from __future__ import annotations

import glob
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, TypeVar

import duckdb

from ..errors import StabcatError
from ..runtime.locations import PathLike
from .functions import declare_functions
from .messages import explained
from .statement import read_statement
from .user_files import named_files, reading_files_rightly
from .views import Shelf, create_catalogue_views, create_result_views

if TYPE_CHECKING:
    import pyarrow as pa

Outcome = TypeVar("Outcome")

_SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "allow_persistent_secrets": False,
    "python_enable_replacements": False,
    "enable_external_file_cache": False,  # it would grow with the rows that stream through
}
_POLL_SECONDS = 0.05
_ROWS_PER_BATCH, _ROWS_PER_FETCH = 1 << 17, 2048
_SAME_WITHOUT_ARROW = re.compile(r"U?[A-Z]*INT(EGER)?|DOUBLE|FLOAT|BOOLEAN|VARCHAR")


class Engine:
    """Makes calls on DuckDB from another thread, since it ignores Ctrl-C while rows stream."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, thread: Executor) -> None:
        self._connection, self._thread = connection, thread
        self._readers: list[pa.RecordBatchReader] = []
        self.failures: list[StabcatError] = []

    def stream(self, relation: duckdb.DuckDBPyRelation) -> pa.RecordBatchReader:
        self.call(lambda: self._readers.append(relation.to_arrow_reader(_ROWS_PER_BATCH)))
        return self._readers[-1]

    def fetch(self, sql: str) -> Iterator[tuple[Any, ...]]:
        result = self.call(self._connection.execute, sql)
        while rows := self.call(result.fetchmany, _ROWS_PER_FETCH):
            yield from rows

    def close(self) -> None:
        """Stop an unfinished stream. DuckDB crashes if its connection closes under a function."""
        self._connection.interrupt()
        for reader in self._readers:
            reader.close()

    def call(self, function: Callable[..., Outcome], *arguments: Any) -> Outcome:
        running = self._thread.submit(function, *arguments)
        try:
            with explained(self.failures):
                return running.result()
        finally:
            while not running.done():
                self._connection.interrupt()
                wait([running], _POLL_SECONDS)


@dataclass(frozen=True)
class Rows:
    """A statement that is ready to run. `names` are its columns', made distinct.

    `own_sql` is its text, if DuckDB runs it with no table or function from Python.
    """

    engine: Engine
    relation: duckdb.DuckDBPyRelation
    own_sql: str | None = None

    @property
    def names(self) -> list[str]:
        return _distinct(self.relation.columns)

    @property
    def types(self) -> list[str]:
        return [str(kind) for kind in self.relation.types]

    def without_arrow(self) -> Iterator[tuple[Any, ...]] | None:
        """Its rows, if they can do without Arrow, which takes longer to load than most queries."""
        if self.own_sql is None or not all(map(_SAME_WITHOUT_ARROW.fullmatch, self.types)):
            return None
        return self.engine.fetch(self.own_sql)

    def reader(self) -> pa.RecordBatchReader:
        """Run it. Rows are computed only as they are read."""
        import pyarrow as pa

        source = self.engine.stream(self.relation)
        schema = pa.schema(map(pa.Field.with_name, source.schema, self.names))

        def batches() -> Iterator[pa.RecordBatch]:
            while (batch := self.engine.call(next, source, None)) is not None:
                yield pa.RecordBatch.from_arrays(batch.columns, schema=schema)

        return pa.RecordBatchReader.from_batches(schema, batches())

    def lines(self, expression: str) -> pa.RecordBatchReader:
        """Run it for one expression a row, in which the columns are #1, #2 and so on."""
        return Rows(self.engine, self.engine.call(self.relation.project, expression)).reader()


@contextmanager
def open_query(sql: str, home: PathLike | None, db: str | None) -> Iterator[Rows]:
    with (
        TemporaryDirectory(prefix="stabcat-query-") as spill,
        closing(duckdb.connect(config={**_SETTINGS, "temp_directory": spill})) as connection,
        ThreadPoolExecutor(1, thread_name_prefix="stabcat-query") as thread,
        closing(Engine(connection, thread)) as engine,
    ):
        with explained():
            statement = read_statement(connection, sql)
            files = create_catalogue_views(connection, statement, Shelf(home))
            has_tables = create_result_views(connection, statement, home, db)
            has_functions = declare_functions(connection, statement, home, engine.failures)
            _confine(connection, [*files, *map(Path, named_files(statement))])
        runnable = engine.call(reading_files_rightly, connection, statement)
        own_sql = None if has_tables or has_functions else runnable
        yield Rows(engine, engine.call(connection.sql, runnable), own_sql)


def _confine(connection: duckdb.DuckDBPyConnection, files: Sequence[Path]) -> None:
    """A second guard behind `read_statement`: no other file, no network, no change of setting."""
    paths = {form for file in map(str, files) for form in (file, glob.escape(file))}
    connection.execute("SET allowed_paths = ?::VARCHAR[]", [list(paths)])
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
