"""Counts in the bytes of a file, or in text."""

from __future__ import annotations

import csv
import re
import zipfile
import zlib
from contextlib import suppress
from io import BytesIO
from typing import Any

import numpy as np

from ...errors import InputError
from ..source import Source
from ..text.decoding import decode, plain
from ..unpacking import damage_reported, gunzipped, opened_zip
from .nested import read_nested
from .printed import check_no_repeats, value_in
from .recognising import are_counts
from .tables import is_table_of_counts, read_table, rows_in
from .tally import Tally

HEAD = 1 << 16  # bytes, which are enough to tell
_GZIP, _ZIP, _NPY = b"\x1f\x8b", b"PK\x03\x04", b"\x93NUMPY"
_BASIS_AND_OUTCOMES = (
    r"""(?<![A-Za-z])(?:[A-Z]+|[xyz]+)["')]*[ \t]*[:=,]?\s*(?:[\w.]+\((?:<.{1,20}>, )?)?"""
    r"""(?:\{\s*(?:[\w.]*\()?["']?(?:[-+01]|counts|shots)|\[\s*["'][01]+["'])"""
)
_RECORD = r"""(?i:bas[ie]s|settings?)["']\s*:[\s\[]*["'][A-Za-z]"""
_UNNAMED_BASES = r"""(?:Counter\(|\A\s*\[?\s*)\{\s*["'][01]+["']: *[0-9]+\s*[,}]"""
_NESTED = re.compile(f"{_BASIS_AND_OUTCOMES}|{_RECORD}|{_UNNAMED_BASES}")


def may_hold_counts(head: bytes) -> bool:
    """A quick look at the start of a file."""
    if head.startswith(_ZIP):
        return b"xl/" in head or b"[Content_Types]" in head
    with suppress(InputError, zlib.error):
        if head.startswith(_GZIP):
            head = zlib.decompressobj(16 + zlib.MAX_WBITS).decompress(head, HEAD)
        text = plain(decode(head, ""))
        if re.search("[XYZxyz{]|(?i:basis)", text):
            return bool(_NESTED.search(text) or rows_in(text, False))
    return False


def read_bytes(data: bytes, source: Source, tally: Tally) -> bool:
    """False if they are not meant as counts."""
    data = gunzipped(data, source) if data.startswith(_GZIP) else data
    if data.startswith(_ZIP) and (b"xl/workbook.xml" in data or not tally.is_told):
        return _read_workbook(data, source, tally)
    if data.startswith((_ZIP, _NPY)):
        read_nested(_arrays_in(data, source), tally)
        return True
    try:
        text = decode(data, source.name)
    except InputError:
        raise tally.fault(
            "is in no format for counts; use JSON, CSV, .xlsx, .npy or .npz"
        ) from None
    return read_text(plain(text), tally)


def read_text(text: str, tally: Tally) -> bool:
    is_nested = _NESTED.search(text, 0, HEAD) or (tally.is_told and re.search(r"[\[{]", text))
    value = value_in(text) if is_nested else None
    if isinstance(value, dict | list) and (tally.is_told or are_counts(value)):
        check_no_repeats(value, tally)
        tally.pass_over(" ".join(re.findall(r"(?:#|//).*", text)))
        read_nested(value, tally)
    elif rows := rows_in(text, tally.is_told):
        try:
            read_table(rows, tally)
        except csv.Error as error:
            raise tally.fault(f"is not a whole table ({error}); save it again") from None
    elif tally.is_told or (
        value is None and re.search(r"""["'][XYZ]+["']: *\{\s*["'][01]""", text)
    ):
        raise tally.fault(
            'holds no counts that can be read; write them as {"XZ": {"00": 480, "11": 520}, ...}, '
            "with every bracket closed, or as a table with the columns basis, outcome and count"
        )
    else:
        return False
    return True


def _arrays_in(data: bytes, source: Source) -> Any:
    """One array, or the arrays of an archive by their names."""
    if data.startswith(_ZIP):
        opened_zip(data, source)  # which checks its sizes
    with damage_reported(source, "NumPy"):
        loaded = np.load(BytesIO(data), allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return loaded
        arrays = {name: loaded[name].tolist() for name in loaded.files}
    return next(iter(arrays.values())) if len(arrays) == 1 else arrays


def _read_workbook(data: bytes, source: Source, tally: Tally) -> bool:
    if not (tally.is_told or _mentions_bases(data, source)):
        return False
    import openpyxl

    opened_zip(data, source)
    with damage_reported(source, ".xlsx"):
        book, sheets = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True), {}
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # the stated size is often wrong
            cells = (
                [plain(str("" if v is None else v)).strip() for v in row] for row in sheet.values
            )
            sheets[sheet.title] = [row for row in cells if any(row)]
    tables = [title for title, rows in sheets.items() if is_table_of_counts(list(rows))]
    if len(tables) > 1:
        raise tally.fault(f"has counts on {len(tables)} sheets; save each as a file of its own")
    if tables:
        read_table(sheets[tables[0]], tally)
    elif tally.is_told:
        raise tally.fault("has no sheet with the columns basis, outcome and count")
    return bool(tables)


def _mentions_bases(data: bytes, source: Source) -> bool:
    """Without loading a spreadsheet library."""
    with suppress(InputError), damage_reported(source, ".xlsx"):
        archive = zipfile.ZipFile(BytesIO(data))
        for name in archive.namelist():
            if re.match(r"xl/(sharedStrings|worksheets/sheet)", name):
                with archive.open(name) as part:
                    if re.search(rb"(?i)<t[^>]*>\s*([XYZ]+|basis)\s*</t>", part.read(HEAD)):
                        return True
    return False
