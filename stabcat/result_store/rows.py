"""Between a result and its two rows in the database."""

from __future__ import annotations

import json
from datetime import UTC, datetime
from typing import Any

import numpy as np

from ..errors import StoreError
from ..reduction.spectra import has_spectrum, invariant
from ..stabiliser.counting import MAX_QUBITS, MAX_VECTOR_QUBITS, state_count
from .json_fields import MAX_STORED_QUBITS, Fields
from .parameters import Parameters, checked_parameters
from .result import OF_GATES_AND_COUNTS, Result, gate_and_counts, upper_of
from .reuse import fingerprint, lineage
from .storable_text import storable
from .target_digest import target_digest

ENTRY_BYTES = 16  # of a packed state id, and of a complex number
COMPLEX = np.dtype("<c16")


def summary_row(result: Result) -> dict[str, Any]:
    described = {
        name: result.provenance.get(name) for name in ("input", "label", "project", "method")
    }
    described["closed_form"] = result.closed_form
    return {
        "id": result.id,
        "quantity": result.quantity,
        "n": result.n,
        "value": float(result.value),
        "lower": float(result.lower),
        "upper": float(upper_of(result)),
        "certified": result.certified,
        "checked": result.checked,
        "term_count": len(result.terms),
        "fingerprint": fingerprint(result.target),
        "created_at": _created_at(result),
        "target_digest": target_digest(result.target),
        "parameters": _json_or_null(result.parameters),
        **{name: None if text is None else storable(text) for name, text in described.items()},
    }


def index_row(result: Result) -> dict[str, Any]:
    """The rest of its row of `results`, by which the Clifford images of a state find it."""
    is_of_a_state = not (result.gate or result.counts)
    return _index(result.id, result.target if is_of_a_state else None, result.provenance)


def packed_index(result_id: str, n: int, target: bytes | None, provenance: str) -> dict[str, Any]:
    """The same from a format that had only states. A damaged row must not stop an upgrade."""
    try:
        fields = _object(provenance)
    except (TypeError, ValueError):
        fields = {}
    return _index(result_id, packed_target(n, target), fields)


def _index(result_id: str, target: np.ndarray | None, provenance: dict[str, Any]) -> dict[str, Any]:
    return {
        "invariant": invariant(target) if target is not None and has_spectrum(target) else None,
        "lineage": lineage(result_id, provenance),
    }


def contents_row(result: Result) -> dict[str, Any]:
    return {
        "result_id": result.id,
        "state_ids": b"".join(
            term.state_id.to_bytes(ENTRY_BYTES, "little") for term in result.terms
        ),
        "coefficients": _packed([term.coefficient for term in result.terms]),
        "target": _packed(result.target),
        "witness": None if result.witness is None else _packed(result.witness),
        "provenance": json.dumps(result.provenance, allow_nan=False),
        "optional_fields": _json_or_null(
            {"symmetry": result.symmetry, "core": result.core, "exact": result.exact}
            | {name: getattr(result, name) for name in OF_GATES_AND_COUNTS}
        ),
    }


def result_of(row: Any, is_count: bool = False) -> Result:
    """From the two rows joined. Sizes and ids are checked, because kernels trust them."""
    from .generators import terms_of  # loads Numba

    try:
        if not 1 <= row.n <= (MAX_STORED_QUBITS if row.state_ids else MAX_VECTOR_QUBITS):
            raise ValueError
        state_ids = [
            int.from_bytes(row.state_ids[start : start + ENTRY_BYTES], "little")
            for start in range(0, len(row.state_ids), ENTRY_BYTES)
        ]
        provenance = json.loads(row.provenance)
        if max(state_ids, default=0) >= state_count(row.n) or not isinstance(provenance, dict):
            raise ValueError
        value, lower, upper = (
            int(number) if is_count and float(number).is_integer() else float(number)
            for number in (row.value, row.lower, row.upper)
        )
        optional = Fields(_object(row.optional_fields))
        return Result(
            id=row.id,
            quantity=row.quantity,
            n=row.n,
            value=value,
            lower=lower,
            upper=upper,
            certified=row.certified,
            closed_form=row.closed_form,
            reused=False,
            target=_vector_or_matrix(row.n, row.target),
            witness=None if row.witness is None else _vector_or_matrix(row.n, row.witness),
            terms=terms_of(row.n, state_ids, _unpacked(row.coefficients, len(state_ids))),
            provenance=provenance,
            symmetry=optional.data.get("symmetry"),
            core=optional.core("core", row.n) if optional.has("core") else None,
            exact=optional.exact("exact", row.n, len(state_ids)) if optional.has("exact") else None,
            parameters=parameters_of(row.parameters),
            checked=row.checked,
            **gate_and_counts(optional),
        )
    except (TypeError, ValueError):
        raise damaged(row.id) from None


def parameters_of(stored: str | None) -> Parameters:
    return checked_parameters(_object(stored))


def exact_value_of(optional_fields: str | None) -> tuple[str | None, bool | None]:
    """The value of an exact proof and whether its state was recognised, or None for both."""
    if optional_fields is None or not (exact := _object(optional_fields).get("exact")):
        return None, None
    fields = Fields(exact)
    return fields.text("value"), fields.flag("recognised")


def has_gate(optional_fields: str | None) -> bool:
    return bool(_object(optional_fields).get("gate"))


def optional_columns(n: int, optional_fields: str | None) -> tuple[str | None, int, str | None]:
    """A result's symmetry, the qubits of its wide state or gate, and its statistics as JSON."""
    fields = _object(optional_fields)
    gate, core = fields.get("gate") or {}, fields.get("core") or {}
    statistics = json.dumps(fields["statistics"]) if fields.get("statistics") else None
    return fields.get("symmetry"), gate.get("qubits", core.get("n", n)), statistics


def packed_target(n: int, packed: Any) -> np.ndarray | None:
    """None for a damaged row, which must stop neither an upgrade nor a listing."""
    try:
        return _vector_or_matrix(n, packed) if 1 <= n <= MAX_VECTOR_QUBITS else None
    except (TypeError, ValueError):
        return None


def packed_target_digest(n: int, packed: bytes) -> str | None:
    target = packed_target(n, packed)
    return target_digest(target) if target is not None and n <= MAX_QUBITS else None


def damaged(result_id: str) -> StoreError:
    return StoreError(
        f"The saved result {result_id} is damaged; restore the store from a backup, "
        "or delete that row of its table `results` and compute it again."
    )


def _packed(numbers: Any) -> bytes:
    return np.asarray(numbers, COMPLEX).tobytes()


def _unpacked(packed: bytes, count: int) -> np.ndarray:
    return np.frombuffer(packed, COMPLEX).reshape(count).astype(np.complex128)


def _vector_or_matrix(n: int, packed: bytes) -> np.ndarray:
    if len(packed) == ENTRY_BYTES << n:
        return _unpacked(packed, 1 << n)
    return _unpacked(packed, 1 << 2 * n).reshape(1 << n, 1 << n)


def _json_or_null(fields: dict[str, Any]) -> str | None:
    present = {name: value for name, value in fields.items() if value is not None}
    return json.dumps(present, allow_nan=False) if present else None


def _object(stored: str | None) -> dict[str, Any]:
    fields = {} if stored is None else json.loads(stored)
    if not isinstance(fields, dict):
        raise ValueError("It is no JSON object.")
    return fields


def _created_at(result: Result) -> datetime:
    """In UTC. An imported result whose provenance has no usable time counts as made now."""
    try:
        made = datetime.fromisoformat(result.provenance["created_at"])
        made = made.astimezone(UTC) if made.tzinfo else made
    except (KeyError, TypeError, ValueError, OverflowError):
        made = datetime.now(UTC)
    return made.replace(tzinfo=None)
