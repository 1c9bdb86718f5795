"""When a saved result answers for a vector: they differ by a global phase and rounding at most."""

from __future__ import annotations

import hashlib
from dataclasses import replace
from functools import lru_cache
from math import isfinite
from typing import Any

import numpy as np

from .provenance import new_id, plain, time_stamp
from .result import Result
from .storable_text import storable

# In the 2-norm. It covers float64 rounding, and moves no bound by more than about 1e-11.
SAME_VECTOR = 1e-13

CONJUGATED = " conjugated"


def fingerprint(vector: np.ndarray) -> float:
    """The size of the overlap with a fixed unit vector, by which the store indexes targets.

    It ignores global phase and moves no further than the target does, so a short range finds
    every match; a hash of rounded amplitudes would miss those that round apart. Stores hold
    these values, so the fixed vector can only change in a migration. A matrix is read by rows.
    """
    with np.errstate(all="ignore"):  # an imported target can be anything
        size = float(abs(np.vdot(_probe(vector.size), vector.ravel())))
    return size if isfinite(size) else float(np.nan_to_num(size))


@lru_cache(maxsize=4)
def _probe(size: int) -> np.ndarray:
    places = np.arange(1.0, size + 1)
    return np.sqrt(places / places.sum()) * np.exp(1j * places**2)


def is_same(first: np.ndarray, second: np.ndarray) -> bool:
    return first.shape == second.shape and bool(np.linalg.norm(first - second) <= SAME_VECTOR)


def turned_to(result: Result, vector: np.ndarray) -> Result | None:
    """The result in the global phase of `vector`, or None if it is about another state."""
    if is_same(result.target, vector):
        return result
    if result.target.ndim != 1 or vector.ndim != 1:  # a matrix has no global phase
        return None
    phase = complex(np.exp(1j * np.angle(np.vdot(result.target, vector))))
    if not is_same(phase * result.target, vector):
        return None
    return replace(
        result,
        target=np.array(vector, np.complex128),
        exact=None,  # its target and coefficients are in the old phase
        witness=None if result.witness is None else phase * result.witness,
        terms=tuple(replace(term, coefficient=phase * term.coefficient) for term in result.terms),
    )


def origin(result: Result) -> str:
    """The id of the result that was computed, of which this one may be a copy."""
    return str(result.provenance.get("reused_from", result.id))


def frame_in(provenance: dict[str, Any]) -> dict[str, Any]:
    """How a Clifford carried a copy from its origin. It is empty if none did."""
    frame = provenance.get("frame")
    return frame if isinstance(frame, dict) and "reused_from" in provenance else {}


def in_new_frame(carried: Result, is_conjugated: bool) -> Result:
    """A result that has just been carried to another target, with that in its provenance.

    The `tag` is shared by its copies, and tells them from those of its origin in other frames.
    """
    old = frame_in(carried.provenance)
    frame = {
        "solved_for": old.get("solved_for", carried.provenance.get("input")),
        "conjugated": is_conjugated != bool(old.get("conjugated")),
        "tag": hashlib.blake2b(carried.target.tobytes(), digest_size=8).hexdigest(),
    }
    changes = {"reused_from": origin(carried), "frame": frame}
    return replace(carried, provenance=carried.provenance | changes)


def lineage(result_id: str, provenance: dict[str, Any]) -> str:
    """The same for results whose targets are Clifford images, as one was carried to the others."""
    first = storable(provenance.get("reused_from", result_id))
    return first + CONJUGATED * bool(frame_in(provenance).get("conjugated"))


def copy_of(result: Result, changes: dict[str, Any]) -> Result:
    """The same answer under a new id, with these changes to its provenance."""
    stamps = {"reused_from": origin(result), "created_at": time_stamp()}
    provenance = result.provenance | plain(changes) | stamps
    if not frame_in(result.provenance):  # that of a result which this one only started from
        provenance.pop("frame", None)
    return replace(result, id=new_id(), provenance=provenance)


def given_names(project: str | None, label: str | None) -> dict[str, str]:
    given = {"project": project, "label": label}
    return {name: storable(text) for name, text in given.items() if text is not None}
