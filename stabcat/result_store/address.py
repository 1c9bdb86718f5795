"""Which database holds the results, and how to speak of it without its password."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from ..errors import InputError
from ..runtime.locations import PathLike, home_folder

SQLITE_FILE = "results.sqlite"

_EXAMPLES = "such as sqlite:///results.sqlite or postgresql://user@host/database"


@dataclass(frozen=True)
class Address:
    """`file` is the SQLite file, or None for PostgreSQL."""

    url: URL = field(repr=False)
    file: Path | None

    def __str__(self) -> str:
        if self.file is not None:
            return str(self.file)
        url = self.url
        return str(URL.create("postgresql", url.username, None, url.host, url.port, url.database))

    def without_secrets(self, message: str) -> str:
        """Drivers are not known to repeat a password, but nothing promises that."""
        options = self.url.normalized_query
        secrets = [secret for name in options if "password" in name for secret in options[name]]
        for secret in filter(None, [self.url.password, *secrets]):
            message = message.replace(secret, "***")
        return message


def store_address(home: PathLike | None = None, db: str | None = None) -> Address:
    """The given URL, else `STABCAT_DB`, else the SQLite file in the home folder."""
    given = db or os.environ.get("STABCAT_DB")
    if not given:
        return _sqlite(home_folder(home) / SQLITE_FILE)
    # No message repeats the text: there is no telling which part of a bad URL is the password.
    try:
        url = make_url(given.strip() if isinstance(given, str) else given)
    except (ArgumentError, ValueError):
        raise InputError(f"--db and STABCAT_DB take a database URL, {_EXAMPLES}.") from None
    backend, _, driver = url.drivername.partition("+")
    if backend == "sqlite":
        if url.host or url.query or url.database in (None, "", ":memory:"):
            raise InputError(
                "An SQLite URL names a file and nothing else, "
                "as in sqlite:///relative/path or sqlite:////absolute/path."
            )
        return _sqlite(Path(str(url.database)).expanduser().absolute())
    if backend not in ("postgresql", "postgres"):
        raise InputError(f"Results are kept in SQLite or PostgreSQL, with a URL {_EXAMPLES}.")
    if _splits_a_password(url, str(given)):
        raise InputError("The database URL has an @ too many; in a password, write it as %40.")
    return Address(url.set(drivername=f"postgresql+{driver or 'psycopg'}"), None)


def _sqlite(file: Path) -> Address:
    return Address(URL.create("sqlite", database=str(file)), file)


def _splits_a_password(url: URL, given: str) -> bool:
    """An unescaped @ leaves the rest of a password where the host should be."""
    after_user = given.partition("://")[2].partition(":")[2]
    return after_user.count("@") > 1 or "password=" in f"{url.username}{url.password}"
