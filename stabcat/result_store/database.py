"""Transactions on a store that is known to be in a format that this release reads."""

from __future__ import annotations

import os
import re
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from importlib import import_module
from typing import Any

import sqlalchemy as sa

from ..errors import StoreError
from .address import Address
from .models import CONTENTS, METADATA, REVISIONS

_BUSY_SECONDS, _MOMENT_MILLISECONDS = 120, 200
_CONNECT_SECONDS = 10
_MIGRATION_LOCK = int.from_bytes(b"stabcat")  # the key of PostgreSQL's advisory lock
_ALEMBIC_IN_USE = threading.Lock()  # its `context` and `op` are global
_USUAL_VERSION_TABLE, _OWN_VERSION_TABLE = "alembic_version", "stabcat_version"
_CANNOT_WRITE = (
    *("42501", "25006", "53100"),  # PostgreSQL: no privilege, a read-only session, a full disk
    *("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM", "SQLITE_FULL", "SQLITE_IOERR"),
)
_REVISION_NAME = "[0-9]{4}"
_ROOM_FOR_A_RESULT = 1 << 17  # bytes: a ten-qubit extent, and SQLite's journal


@contextmanager
def reading(address: Address) -> Iterator[sa.Connection | None]:
    """One snapshot of the store, or None if there is no store yet. Creates nothing.

    An older store is upgraded if this user may do that. Select its columns through `as_stored`.
    """
    with _explained(address):
        if address.file is not None and not address.file.exists():
            yield None
            return
        with _connect(address) as connection:
            revision = _revision(connection, address)
            if revision is None:
                yield None
                return
            is_current = revision == REVISIONS[-1] or _migrate_if_allowed(connection, address)
            if address.file is None:
                connection.execution_options(isolation_level="REPEATABLE READ")
            else:
                connection.exec_driver_sql("BEGIN")
            # Its owner may have upgraded it just before this snapshot.
            revision = REVISIONS[-1] if is_current else _known_revision(connection, address)
            connection.info["revision"] = revision
            yield connection


def as_stored(connection: sa.Connection, columns: Iterable[Any]) -> list[Any]:
    """The columns, with null in place of those that the snapshot's format does not have yet."""
    revision = connection.info["revision"]
    return [
        column if column.info.get("since", "") <= revision else sa.null().label(column.name)
        for column in columns
    ]


@contextmanager
def writing(address: Address) -> Iterator[sa.Connection]:
    """One transaction, on a store that is created or brought up to date first."""
    with _explained(address):
        if address.file is not None:
            address.file.parent.mkdir(parents=True, exist_ok=True)
            if not os.access(address.file.parent, os.W_OK):  # SQLite puts its journal there
                raise PermissionError("its folder is read-only")
        with _connect(address) as connection:
            if _revision(connection, address) != REVISIONS[-1]:
                _migrate(connection, address)
            if address.file is not None:
                _lock_sqlite(connection)
            yield connection
            connection.commit()


def require_writable(address: Address) -> None:
    """Create or upgrade the store, and raise StoreError unless a result could be saved now."""
    with writing(address) as connection:
        for table in METADATA.sorted_tables:
            no_rows = sa.select(table).where(sa.false())
            connection.execute(table.insert().from_select(table.c.keys(), no_rows))
    if address.file is not None:
        # Only writing shows a quota or a limit on file sizes; the disk's free space does not.
        with _explained(address), tempfile.TemporaryFile(dir=address.file.resolve().parent) as file:
            file.seek(address.file.stat().st_size)
            file.write(os.urandom(_ROOM_FOR_A_RESULT))  # zeros may be compressed away
            file.flush()
            os.fsync(file.fileno())


@lru_cache(maxsize=8)
def _engine(address: Address) -> sa.Engine:
    options: dict[str, object]
    if address.file is not None:
        # We begin transactions ourselves, as sqlite3 leaves DDL and reads outside its own.
        # The journal stays SQLite's default, since WAL does not work on NFS.
        options = {"timeout": _BUSY_SECONDS, "isolation_level": None}
    else:
        # A server set up with no locale is SQL_ASCII, whose text would otherwise come as bytes.
        timeout = address.url.query.get("connect_timeout", _CONNECT_SECONDS)
        options = {"connect_timeout": timeout, "client_encoding": "utf8"}
    return sa.create_engine(address.url, poolclass=sa.NullPool, connect_args=options)


def _connect(address: Address) -> sa.Connection:
    try:
        return _engine(address).connect()
    except (ImportError, sa.exc.NoSuchModuleError):
        raise StoreError(
            f"The driver {address.url.drivername} is not installed; "
            "run `pip install 'stabcat[postgres]'` and use a plain postgresql:// URL."
        ) from None


def _lock_sqlite(connection: sa.Connection) -> None:
    """Wait for the write lock now: SQLite does not wait when a reader turns into a writer."""
    _patiently(connection, "BEGIN IMMEDIATE")


def _patiently(connection: sa.Connection, statement: str) -> None:
    """SQLite's own waiting is deaf to signals, so it gets a moment at a time."""
    give_up = time.monotonic() + _BUSY_SECONDS
    connection.exec_driver_sql(f"PRAGMA busy_timeout = {_MOMENT_MILLISECONDS}")
    while True:
        try:
            connection.exec_driver_sql(statement).close()
            break
        except sa.exc.OperationalError as error:
            if "locked" not in str(error.orig) or time.monotonic() > give_up:
                raise
    connection.exec_driver_sql(f"PRAGMA busy_timeout = {int(_BUSY_SECONDS * 1000)}")


def _revision(connection: sa.Connection, address: Address) -> str | None:
    """The store's format, in a transaction of its own."""
    with connection.begin():
        if address.file is not None:
            connection.exec_driver_sql("BEGIN")
            _patiently(connection, "PRAGMA schema_version")  # takes the lock for reading
        return _known_revision(connection, address)


def _table_names(connection: sa.Connection) -> set[str]:
    return set(sa.inspect(connection).get_table_names())


def _version_table(tables: set[str]) -> str:
    """Alembic's usual table, unless another application was in the database first."""
    is_taken = _USUAL_VERSION_TABLE in tables and CONTENTS.name not in tables
    return _OWN_VERSION_TABLE if is_taken or _OWN_VERSION_TABLE in tables else _USUAL_VERSION_TABLE


def _known_revision(connection: sa.Connection, address: Address) -> str | None:
    tables = _table_names(connection)
    versions = sa.table(_version_table(tables), sa.column("version_num"))
    found = connection.scalars(sa.select(versions)).all() if versions.name in tables else []
    if not found:
        if tables & set(METADATA.tables):
            raise StoreError(
                f"{address} has tables of results but no stabcat format version; "
                "give stabcat a database of its own with --db or STABCAT_DB."
            )
        return None
    if len(found) > 1 or not re.fullmatch(_REVISION_NAME, str(found[0])):
        raise StoreError(
            f"Another application has written to the table {versions.name} of {address} "
            f"({', '.join(map(str, found))}); give that application a version table of its own, "
            f"and leave only stabcat's row here, such as {REVISIONS[-1]}."
        )
    if found[0] not in REVISIONS:
        raise StoreError(
            f"The result store {address} is in format {found[0]}, "
            f"newer than this release knows ({REVISIONS[-1]}); upgrade stabcat to use it."
        )
    return str(found[0])


def _migrate(connection: sa.Connection, address: Address) -> None:
    """Upgrade in one transaction, under a lock that the database drops if this process dies."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    scripts = import_module("stabcat.migrations").__path__[0]
    config.set_main_option("script_location", scripts.replace("%", "%%"))
    with _ALEMBIC_IN_USE, connection.begin():
        if address.file is None:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        else:
            _lock_sqlite(connection)
        if _known_revision(connection, address) != REVISIONS[-1]:  # another may have been first
            config.attributes["version_table"] = _version_table(_table_names(connection))
            command.upgrade(config, "head")


def _migrate_if_allowed(connection: sa.Connection, address: Address) -> bool:
    try:
        _migrate(connection, address)
    except sa.exc.DBAPIError as error:
        code = getattr(error.orig, "sqlstate", None) or getattr(error.orig, "sqlite_errorname", "")
        if code.startswith(_CANNOT_WRITE):
            return False
        raise
    return True


@contextmanager
def _explained(address: Address) -> Iterator[None]:
    """Turn a driver's error into one sentence. The original is dropped: it may hold the URL."""
    try:
        yield
    except (sa.exc.SQLAlchemyError, OSError) as error:
        cause = getattr(error, "orig", None) or getattr(error, "strerror", None) or error
        reason = address.without_secrets(str(cause)).strip().partition("\n")[0].rstrip(".")
        raise StoreError(
            f"The result store {address} cannot be used ({reason}); {_way_out(address, reason)}."
        ) from None


def _way_out(address: Address, reason: str) -> str:
    if address.file is None:
        if "must be owner" in reason:
            return (
                "it is in an older format, so ask the tables' owner to upgrade it by running "
                "`stabcat results` with this release, and use --no-save until then"
            )
        if "permission denied" in reason:
            return "ask the database's owner to GRANT this account the right"
        return "check the server and the URL in --db or STABCAT_DB"
    if "locked" in reason:
        return "try again when the process that holds it has finished"
    if any(sign in reason for sign in ("full", "space", "quota", "too large")):
        return "free some disk space"
    if any(sign in reason for sign in ("malformed", "not a database", "no such", "decode")):
        return "it is damaged, so restore a backup, or move it aside to start a new one"
    return "check the path and its permissions, or choose another with --home or --db"
