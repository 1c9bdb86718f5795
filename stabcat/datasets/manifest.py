"""An export's manifest: what the folder holds, and the checksum of every file in it."""

from __future__ import annotations

import hashlib
import json
import os
import re
import reprlib
from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from .. import __version__
from ..catalogue.integrity import sha256_of
from ..errors import InputError
from ..stabiliser.counting import MAX_QUBITS

MANIFEST_NAME = "manifest.json"
FORMAT_NAME = "stabcat-export"
FORMAT_VERSION = 3
BASIS_VERSION = 1  # a basis has not changed since, so every release reads it

_LARGEST_MANIFEST = 64_000_000  # bytes; a file takes about 200
_SHA256 = re.compile(r"[0-9a-f]{64}")
# No part starts with a dot, and none holds a backslash or a colon, so this stays inside its
# folder on Windows too.
_PATH_PART = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_=.-]{0,199}")
_TYPE_NAMES = {int: "a whole number", str: "text", bool: "true or false", list: "a list"}


@dataclass(frozen=True)
class ListedFile:
    """A file by its path within the folder. `table` and `rows` are None if it holds no data."""

    path: str
    bytes: int
    sha256: str
    table: str | None = None
    rows: int | None = None

    @classmethod
    def describe(
        cls, folder: Path, path: str, table: str | None = None, rows: int | None = None
    ) -> ListedFile:
        return cls(path, (folder / path).stat().st_size, sha256_of(folder / path), table, rows)


@dataclass(frozen=True)
class Manifest:
    """`kind` is "basis" or "results". `n` and `real` describe a basis alone."""

    kind: str
    files: tuple[ListedFile, ...]
    n: int = 0
    real: bool = False
    version: int = BASIS_VERSION

    @property
    def digest(self) -> str:
        """The SHA-256 of what `sha256sum` prints for the data files in order of path."""
        data = sorted((file.path, file.sha256) for file in self.files if file.table)
        lines = "".join(f"{sha256}  {path}\n" for path, sha256 in data)
        return hashlib.sha256(lines.encode()).hexdigest()

    @property
    def rows(self) -> dict[str, int]:
        """The number of rows in each table."""
        counts: Counter[str] = Counter()
        for file in self.files:
            if file.table:
                counts[file.table] += file.rows or 0
        return dict(counts)

    def files_of(self, table: str) -> list[ListedFile]:
        return [file for file in self.files if file.table == table]

    def write(self, folder: Path) -> None:
        # There is no date here, so that the same data always give the same folder.
        fields = {
            "format": FORMAT_NAME,
            "format_version": self.version,
            "written_by": f"stabcat {__version__}",
            "kind": self.kind,
            **({"n": self.n, "real": self.real} if self.kind == "basis" else {}),
            "digest": self.digest,
            "files": [_present(asdict(file)) for file in self.files],
        }
        (folder / MANIFEST_NAME).write_bytes(json.dumps(fields, indent=1).encode() + b"\n")


def read_manifest(folder: Path) -> Manifest:
    """What a folder says of itself, in good form but not yet compared with its files."""
    return _parse(folder)[0]


def checked_manifest(folder: Path) -> Manifest:
    """The manifest, once every file in it has been found inside the folder with its checksum."""
    try:
        _require_export(folder)
        manifest, stated_digest = _parse(folder)
        for file in manifest.files:
            _require_checksum(folder, file)
    except OSError as error:
        raise InputError(
            f"Cannot read {error.filename or folder} ({error.strerror}); "
            "check the path and its permissions."
        ) from None
    if stated_digest != manifest.digest:
        raise malformed(folder, "its digest is not that of the files that it lists")
    return manifest


def _require_export(folder: Path) -> None:
    if not folder.exists():
        raise InputError(f"There is no folder {folder}; give one that `stabcat export` wrote.")
    if not folder.is_dir():
        raise InputError(
            f"{folder} is a file; give the whole folder that `stabcat export results` or "
            "`stabcat export basis --format parquet` wrote, unpacked."
        )
    if not os.path.lexists(folder / MANIFEST_NAME):
        raise InputError(
            f"{folder} has no {MANIFEST_NAME}; give a folder that `stabcat export` wrote."
        )


def _require_checksum(folder: Path, file: ListedFile) -> None:
    path = _regular_file_inside(folder, file.path)
    size = path.stat().st_size
    if size != file.bytes or sha256_of(path) != file.sha256:
        sizes = "" if size == file.bytes else f", with {size:,} bytes in place of {file.bytes:,}"
        raise InputError(
            f"{folder / file.path} fails its checksum{sizes}; get a fresh copy of the export."
        )


def _present(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _regular_file_inside(folder: Path, name: str) -> Path:
    try:
        path = (folder / name).resolve()
    except RuntimeError:  # how Python before 3.13 reports a loop of links
        raise InputError(f"{folder / name} is a link to itself; get a fresh copy.") from None
    if not path.is_relative_to(folder.resolve()):
        raise InputError(
            f"{folder / name} links to a place outside the folder; "
            "import a copy that holds the files themselves."
        )
    if not path.is_file():  # reading a pipe or a device might never end
        raise InputError(
            f"{folder / name} is missing or is not an ordinary file; "
            "get a fresh copy of the export."
        )
    return path


def malformed(folder: Path, reason: str) -> InputError:
    return InputError(
        f"{folder / MANIFEST_NAME} is damaged: {reason}; get a fresh copy of the export."
    )


def _load_json(folder: Path) -> Any:
    path = _regular_file_inside(folder, MANIFEST_NAME)
    if path.stat().st_size > _LARGEST_MANIFEST:
        raise malformed(folder, f"it is larger than {_LARGEST_MANIFEST // 10**6} MB")

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        # Other programs might take the first of two values where Python takes the last.
        if len(dict(pairs)) < len(pairs):
            raise ValueError("a field is given twice")
        return dict(pairs)

    try:
        # Given bytes, `json` detects UTF-16 and byte-order marks.
        return json.loads(path.read_bytes(), object_pairs_hook=without_repeats)
    except RecursionError:
        raise malformed(folder, "it is nested too deeply") from None
    except ValueError as error:
        raise malformed(folder, f"it is not valid JSON ({error})") from None


def _parse(folder: Path) -> tuple[Manifest, str]:
    fields = _load_json(folder)
    if not isinstance(fields, dict) or fields.get("format") != FORMAT_NAME:
        raise InputError(
            f"{folder / MANIFEST_NAME} is not the manifest of an export; "
            "give a folder that `stabcat export` wrote."
        )
    try:
        version = _field(fields, "format_version", int, lowest=1)
        if version <= FORMAT_VERSION:
            return _manifest_from(fields, version), _field(fields, "digest", str)
    except ValueError as error:
        raise malformed(folder, str(error)) from None
    raise InputError(
        f"{folder} is in export format {reprlib.repr(version)}, which is newer than the format "
        f"{FORMAT_VERSION} that stabcat {__version__} reads; upgrade stabcat."
    )


def _manifest_from(fields: dict[str, Any], version: int) -> Manifest:
    kind = _field(fields, "kind", str)
    files = tuple(map(_listed_file, _field(fields, "files", list)))
    for path, count in Counter(file.path.lower() for file in files).items():
        if count > 1:
            raise ValueError(f"it lists {path} more than once")
    if kind == "results":
        return Manifest(kind, files, version=version)
    if kind != "basis":
        raise ValueError(f"its kind is {reprlib.repr(kind)}, not 'basis' or 'results'")
    n = _field(fields, "n", int, lowest=1)
    if n > MAX_QUBITS:
        raise ValueError(f"'n' must be at most {MAX_QUBITS}")
    return Manifest(kind, files, n, _field(fields, "real", bool), version)


def _listed_file(fields: Any) -> ListedFile:
    if not isinstance(fields, dict):
        raise ValueError("each entry of 'files' must be an object")
    path, sha256 = _field(fields, "path", str), _field(fields, "sha256", str).lower()
    if not all(map(_PATH_PART.fullmatch, path.split("/"))):
        raise ValueError(f"{path[:200]!r} is not a plain relative path inside the folder")
    if not _SHA256.fullmatch(sha256):
        raise ValueError(f"the checksum of {path} is not 64 hexadecimal digits")
    size = _field(fields, "bytes", int)
    if fields.get("table") is None:
        return ListedFile(path, size, sha256)
    return ListedFile(path, size, sha256, _field(fields, "table", str), _field(fields, "rows", int))


def _field(fields: dict[str, Any], name: str, kind: type, lowest: int = 0) -> Any:
    if name not in fields:
        raise ValueError(f"{name!r} is missing")
    value = fields[name]
    if type(value) is not kind:  # `isinstance` would take true for a number
        raise ValueError(f"{name!r} must be {_TYPE_NAMES[kind]}, not {reprlib.repr(value)}")
    if type(value) is int and value < lowest:
        raise ValueError(f"{name!r} must be at least {lowest}")
    return value
