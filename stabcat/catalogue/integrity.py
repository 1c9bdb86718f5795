"""Telling whether stored files are still as they were written."""

from __future__ import annotations

import hashlib
from pathlib import Path

from .layout import MANIFEST_NAME
from .manifest import DamagedFile, Partition, StoredFile

# About 50 ms of hashing, which covers every catalogue but those of seven or more qubits.
_CHEAP_TO_HASH = 64_000_000

_verified: set[tuple[StoredFile, int, int]] = set()


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def file_problem(file: StoredFile) -> str | None:
    """What is wrong with a file's size or checksum, as the end of a sentence, or None."""
    try:
        size = file.path.stat().st_size
        if size != file.bytes:
            return f"has {size:,} bytes instead of {file.bytes:,}"
        checksum = sha256_of(file.path)
    except FileNotFoundError:
        return "is missing"
    except OSError as error:
        return f"cannot be read ({error.strerror})"
    return None if checksum == file.sha256 else "does not match its checksum"


def require_checksum(file: StoredFile) -> None:
    """Raise unless the file is intact. It is hashed again only if it has been touched since."""
    try:
        status = file.path.stat()
        key = (file, status.st_size, status.st_ctime_ns)
    except OSError:
        key = (file, -1, -1)
    if key not in _verified:
        if problem := file_problem(file):
            raise DamagedFile(file.path, problem, file.shared)
        _verified.add(key)


def require_intact(partition: Partition, table: str) -> None:
    """Check files that something else is about to read, in a time that stays short.

    In a large table, a file of the right size is hashed only if it is newer than the manifest.
    """
    files = [shard.files[table] for shard in partition.shards if table in shard.files]
    hash_all = sum(file.bytes for file in files) <= _CHEAP_TO_HASH
    manifest = partition.folder / MANIFEST_NAME
    for file in files:
        if hash_all or not _looks_untouched(file, manifest):
            require_checksum(file)


def _looks_untouched(file: StoredFile, manifest: Path) -> bool:
    try:
        status = file.path.stat()
        return status.st_size == file.bytes and status.st_mtime_ns <= manifest.stat().st_mtime_ns
    except OSError:
        return False
