"""Deleting results, after writing them to a file from which they can come back.

`import` verifies what it takes, which may be slow, or impossible for a result that was deleted
because it is wrong. So the name of this file holds a seal, the hash of its bytes and of the
store that they came from. While that fits, they go back as they were, with no need for a proof.
"""

from __future__ import annotations

import hashlib
import json
import os
import secrets
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from ..errors import InputError, StoreError
from ..runtime.new_files import scratch_in, writing_explained
from .address import Address
from .database import writing
from .models import CONTENTS, RESULTS
from .result import Result
from .rows import contents_row, damaged, result_of

FOLDER = "deleted"

_RESULTS_PER_STATEMENT = 250
_SEAL_DIGITS = 24


def delete_results(
    address: Address, ids: list[str], home: Path, is_count: Callable[[str], bool]
) -> Path:
    """Delete all or none, and return the file that holds them. It is on disk before they go."""
    with writing(address) as connection:
        lines = (_line(row, is_count(row.quantity)) for row in locked_rows(connection, ids))
        file = _write_sealed(lines, address, home / FOLDER)
        try:
            for batch in _batches(ids):  # SQLite does not cascade
                connection.execute(CONTENTS.delete().where(CONTENTS.c.result_id.in_(batch)))
                connection.execute(RESULTS.delete().where(RESULTS.c.id.in_(batch)))
        except BaseException:
            file.unlink()
            raise
    return file


def locked_rows(connection: sa.Connection, ids: list[str]) -> Iterator[Any]:
    """Both rows of each result, joined, which nobody else can change until the commit."""
    # In one order everywhere, or two of these could deadlock in PostgreSQL.
    for batch in _batches(sorted(ids)):
        chosen = RESULTS.c.id.in_(batch)
        connection.execute(
            sa.select(RESULTS.c.id).where(chosen).order_by(RESULTS.c.id).with_for_update()
        )
        whole = sa.select(RESULTS, CONTENTS).join_from(RESULTS, CONTENTS, isouter=True)
        rows = connection.execute(whole.where(chosen).order_by(RESULTS.c.id)).all()
        if gone := set(batch) - {row.id for row in rows}:
            raise StoreError(
                f"The result {min(gone)} has just been deleted, so nothing was changed; try again."
            )
        yield from rows


def sealed_results(file: Path, address: Address, home: Path) -> list[Result] | None:
    """The results in a file, if it is in this home as deleting them from this store wrote it."""
    if not os.path.isfile(file) or file.resolve().parent != (home / FOLDER).resolve():  # noqa: PTH113
        return None
    seal, results = _new_seal(address), []
    try:
        with file.open("rb") as lines:
            for line in lines:
                seal.update(line)
                result = Result.from_json(fields := json.loads(line))
                results.append(replace(result, checked=fields.get("checked")))
    except (OSError, ValueError, RecursionError, InputError):
        return None
    return results if file.stem.endswith(seal.hexdigest()[:_SEAL_DIGITS]) else None


def _batches(ids: list[str]) -> Iterator[list[str]]:
    for start in range(0, len(ids), _RESULTS_PER_STATEMENT):
        yield ids[start : start + _RESULTS_PER_STATEMENT]


def _line(row: Any, is_count: bool) -> bytes:
    """A result's JSON, once it is known to read back with nothing missing."""
    fields = result_of(row, is_count).to_json() | {"checked": row.checked}
    try:
        again = contents_row(Result.from_json(fields))["optional_fields"]
    except InputError:
        raise damaged(row.id) from None
    if json.loads(row.optional_fields or "{}").keys() - json.loads(again or "{}").keys():
        raise StoreError(
            f"The result {row.id} has fields of a later release, which this one could not bring "
            "back, so nothing was deleted; upgrade stabcat."
        )
    return json.dumps(fields).encode() + b"\n"


def _new_seal(address: Address) -> Any:
    place = str(address.file.resolve() if address.file else address)
    return hashlib.sha256(place.encode(errors="backslashreplace") + b"\n")


def _write_sealed(lines: Iterable[bytes], address: Address, folder: Path) -> Path:
    seal = _new_seal(address)
    with writing_explained(folder), scratch_in(folder) as scratch:
        with (scratch / "results").open("wb") as file:
            for line in lines:
                seal.update(line)
                file.write(line)
            file.flush()
            os.fsync(file.fileno())
        start = f"{datetime.now(UTC):%Y-%m-%d-%H%M%S}-{secrets.token_hex(2)}"
        name = f"{start}-{seal.hexdigest()[:_SEAL_DIGITS]}.jsonl"
        return (scratch / "results").rename(folder / name)
