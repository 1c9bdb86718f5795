"""The tables of exported results, in each format."""

from __future__ import annotations

from datetime import UTC, datetime
from typing import Any

import pyarrow as pa

from ..result_store.storable_text import storable

_TEXT, _INTEGER, _FLOAT = pa.string(), pa.int32(), pa.float64()
JSON_FIELDS = ("core", "exact", "gate", "counts", "statistics")


def _schema(*may_be_empty: str, **types: pa.DataType) -> pa.Schema:
    return pa.schema(pa.field(name, kind, name in may_be_empty) for name, kind in types.items())


_ENTRIES = _schema(
    "column_index",
    result_id=_TEXT,
    basis_index=_INTEGER,
    re=_FLOAT,
    im=_FLOAT,
    column_index=_INTEGER,
)
SCHEMAS = {
    "results": _schema(
        *("label", "project", "closed_form", "method", "created_at", "input", "symmetry"),
        *("upper", *JSON_FIELDS),
        id=_TEXT,
        quantity=_TEXT,
        n=_INTEGER,
        label=_TEXT,
        project=_TEXT,
        value=_FLOAT,
        lower=_FLOAT,
        upper=_FLOAT,
        certified=pa.bool_(),
        closed_form=_TEXT,
        method=_TEXT,
        created_at=pa.timestamp("us"),
        provenance=_TEXT,
        input=_TEXT,
        symmetry=_TEXT,
        core=_TEXT,
        exact=_TEXT,
        gate=_TEXT,
        counts=_TEXT,
        statistics=_TEXT,
    ),
    # Ids are text: ten-qubit ones pass 2^64, and readers turn decimals into floats unasked.
    "terms": _schema(
        result_id=_TEXT,
        position=_INTEGER,
        n=_INTEGER,
        state_id=_TEXT,
        re=_FLOAT,
        im=_FLOAT,
        generators=_TEXT,
    ),
    "targets": _ENTRIES,
    "witnesses": _ENTRIES,
    "parameters": _schema(
        "value", result_id=_TEXT, position=_INTEGER, name=_TEXT, value=_FLOAT, text=_TEXT
    ),
}
OWN_FIELDS = (
    *("id", "quantity", "n", "value", "lower", "upper"),
    *("certified", "closed_form", "symmetry"),
)
_NEW_IN_FORMAT = {
    2: ("parameters", "input", "symmetry", "core", "exact", "column_index"),
    3: ("gate", "counts", "statistics"),
}


def schemas_of(version: int) -> dict[str, pa.Schema]:
    lacking = {name for since, names in _NEW_IN_FORMAT.items() if version < since for name in names}

    def as_then(field: pa.Field) -> pa.Field:
        return field.with_nullable(False) if field.name == "upper" and version < 3 else field

    return {
        name: pa.schema(as_then(field) for field in schema if field.name not in lacking)
        for name, schema in SCHEMAS.items()
        if name not in lacking
    }


def repeated_from(provenance: dict[str, Any]) -> dict[str, Any]:
    """The parts of the provenance that are also columns, to filter by."""
    texts = {name: provenance.get(name) for name in ("label", "project", "method", "input")}
    columns: dict[str, Any] = {
        name: None if text is None else storable(text) for name, text in texts.items()
    }
    try:
        made = datetime.fromisoformat(provenance["created_at"])
        columns["created_at"] = made.astimezone(UTC).replace(tzinfo=None) if made.tzinfo else made
    except (KeyError, TypeError, ValueError, OverflowError):
        columns["created_at"] = None
    return columns
