"""A stored partition, as its manifest describes it."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import StoreError
from .layout import FORMAT_VERSION, MANIFEST_NAME, Span, partition_path, shards_of

_FORMAT = "stabcat-catalogue"


class DamagedFile(StoreError):
    """A catalogue's file is not as it was written. `problem` continues "the file ..."."""

    def __init__(self, path: Path, problem: str, shared: bool = False) -> None:
        super().__init__(path, problem, shared)  # so that it survives the trip from a worker
        self.path, self.problem, self.shared = path, problem, shared

    def __str__(self) -> str:
        if self.shared:
            way_out = "ask its owner to run `stabcat check --repair`, or unset STABCAT_CATALOGUES"
        else:
            way_out = "run `stabcat check --repair`"
        return f"The catalogue file {self.path} {self.problem}; {way_out}."


class StoredFile(NamedTuple):
    """`shared` marks a file from STABCAT_CATALOGUES, which is never written to."""

    path: Path
    bytes: int
    sha256: str
    shared: bool = False


class ShardRecord(NamedTuple):
    """A shard's files by table, and the digest of its triples."""

    span: Span
    digest: str
    files: dict[str, StoredFile]


@dataclass(frozen=True)
class Partition:
    """The real n-qubit states, or all the others, in one folder."""

    folder: Path
    n: int
    is_real: bool
    shared: bool
    digest: str
    bytes: int
    _entries: Any = field(repr=False, compare=False)

    @cached_property
    def shards(self) -> list[ShardRecord]:
        """In id order. Checked only now, so that a large catalogue costs nothing until used."""
        shards = self.shards_where(lambda span: True)
        if (_digest(shards), _bytes(shards)) != (self.digest, self.bytes):
            raise self._altered()
        return shards

    def shards_where(self, wanted: Callable[[Span], bool]) -> list[ShardRecord]:
        """Some of the shards, without the cost of checking the entries of the others."""
        try:
            return [
                shard_from_json(entry, self.folder, span, self.shared)
                for entry, span in zip(self._entries, shards_of(self.n, self.is_real), strict=True)
                if wanted(span)
            ]
        except (ValueError, LookupError, TypeError):
            raise self._altered() from None

    def _altered(self) -> DamagedFile:
        return DamagedFile(self.folder / MANIFEST_NAME, "has been altered", self.shared)


def read_partition(root: Path, n: int, is_real: bool, shared: bool = False) -> Partition:
    """A partition's folder appears only once it is whole, so a missing manifest is damage."""
    folder = root / partition_path(n, is_real)
    path = folder / MANIFEST_NAME
    try:
        manifest = json.loads(path.read_bytes())
        version = manifest["format_version"]
        if version > FORMAT_VERSION:
            raise StoreError(
                f"The catalogue in {folder} has the newer format version {version}, and this "
                f"stabcat reads up to version {FORMAT_VERSION}; upgrade stabcat to use it."
            )
        found = [manifest[key] for key in ("format", "format_version", "n", "is_real")]
        digest, size = manifest["digest"], manifest["bytes"]
        typed = isinstance(digest, str) and isinstance(size, int)
        if typed and found == [_FORMAT, FORMAT_VERSION, n, is_real]:
            return Partition(folder, n, is_real, shared, digest, size, manifest["shards"])
    except FileNotFoundError:
        raise DamagedFile(path, "is missing", shared) from None
    except OSError as error:
        raise DamagedFile(path, f"cannot be read ({error.strerror})", shared) from None
    except (ValueError, LookupError, TypeError, RecursionError):
        pass
    raise DamagedFile(path, "has been cut short or altered", shared)


def manifest_bytes(shards: Sequence[ShardRecord]) -> bytes:
    """The manifest of a partition, given all of its shards in any order."""
    shards = sorted(shards, key=lambda shard: shard.span)
    manifest = {
        "format": _FORMAT,
        "format_version": FORMAT_VERSION,
        "n": shards[0].span.n,
        "is_real": shards[0].span.is_real,
        "digest": _digest(shards),
        "bytes": _bytes(shards),
        "shards": [shard_to_json(shard) for shard in shards],
    }
    return json.dumps(manifest, indent=1).encode() + b"\n"


def shard_to_json(shard: ShardRecord) -> dict[str, Any]:
    span = shard.span
    files = {
        table: {
            "path": span.file_name(table),
            "rows": span.rows(table),
            "id_range": list(span.id_range(table)),
            "bytes": file.bytes,
            "sha256": file.sha256,
        }
        for table, file in shard.files.items()
    }
    return {"support_rank": span.rank, "digest": shard.digest, "files": files}


def shard_from_json(entry: Any, folder: Path, span: Span, shared: bool = False) -> ShardRecord:
    """Raises ValueError, LookupError or TypeError unless the entry describes that span."""
    files = {}
    for table in span.tables:
        size, checksum = entry["files"][table]["bytes"], entry["files"][table]["sha256"]
        if not isinstance(size, int):
            raise TypeError(size)
        files[table] = StoredFile(folder / span.file_name(table), size, str(checksum), shared)
    shard = ShardRecord(span, str(entry["digest"]), files)
    if not _includes(entry, shard_to_json(shard)):
        raise ValueError(entry)
    return shard


def _includes(found: Any, wanted: Any) -> bool:
    """Equality, but for fields that a later release has added."""
    if isinstance(wanted, dict):
        return all(_includes(found[name], value) for name, value in wanted.items())
    return bool(found == wanted)


def joint_digest(parts: Sequence[str]) -> str:
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()


def _digest(shards: Sequence[ShardRecord]) -> str:
    return joint_digest([shard.digest for shard in shards])


def _bytes(shards: Sequence[ShardRecord]) -> int:
    return sum(file.bytes for shard in shards for file in shard.files.values())
