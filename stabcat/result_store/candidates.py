"""The saved results that may answer some requests, held in memory so that a scan asks once."""

from __future__ import annotations

import re
from bisect import bisect_left, insort
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..reduction.spectra import has_spectrum, invariant
from ..targets.recorded import Record
from .images import ByInvariant
from .parameters import Parameters, checked_parameters
from .provenance import input_of
from .result import Result
from .reuse import SAME_VECTOR, copy_of, fingerprint, frame_in, given_names, is_same, origin
from .storable_text import storable

if TYPE_CHECKING:
    from ..targets.target import Target

REACH = 2 * SAME_VECTOR  # how far apart the fingerprints of one state may be
_PLACE = re.compile(r":[^:]*\[[:,0-9]+\]")  # of a state among the arrays of a file


class Candidates:
    """Results of one quantity, oldest first. A state may have thousands of copies among them."""

    def __init__(self, results: Iterable[Result] = ()) -> None:
        self._computed: list[tuple[float, int, Result]] = []  # one of each origin in each frame
        self._copies: dict[Hashable, list[Result]] = {}
        self._by_id: dict[str, Result] = {}
        self._origins: set[str] = set()
        self._by_invariant = ByInvariant[Result]()
        self._without_invariants: list[Result] = []  # until an image is sought
        for result in results:
            self.add(result)

    def add(self, result: Result) -> None:
        if result.id in self._by_id:
            return
        self._by_id[result.id] = result
        if _key(result, {}) not in self._copies:
            insort(self._computed, (fingerprint(result.target), len(self._computed), result))
        if origin(result) not in self._origins:
            self._origins.add(origin(result))
            self._without_invariants += [result] * has_spectrum(result.target)
        for key in {_key(result, {}), _key(result, result.parameters)}:
            self._copies.setdefault(key, []).append(result)

    def matching(
        self, state: np.ndarray, carry: Callable[[Result, np.ndarray], Result | None]
    ) -> list[Result]:
        """Each result computed for this state, as `carry` restates it."""
        centre = fingerprint(state)
        start, end = (bisect_left(self._computed, (centre + by,)) for by in (-REACH, REACH))
        near = [entry[2] for entry in sorted(self._computed[start:end], key=lambda e: e[1])]
        carried = (carry(saved, state) for saved in near if len(saved.target) == len(state))
        return [result for result in carried if result is not None]

    def alike(self, wanted: float) -> list[Result]:
        """One result of each origin whose target has this invariant, and so may be an image."""
        for result in self._without_invariants:
            self._by_invariant.add(invariant(result.target), result)
        self._without_invariants.clear()
        return self._by_invariant.near(wanted)

    def filed(
        self,
        saved: Result,
        project: str | None,
        label: str | None,
        parameters: Mapping[str, Any] | None,
        target: Target | None,
        is_of_scan: bool = False,
    ) -> tuple[Result, bool]:
        """One of `matching` under the names of a request, and whether that is a new result.

        A request in a new frame or global phase, or under a new project, label or parameters, gets
        a copy with an id of its own, whose provenance names `target` as its input. So does one to
        which an exact proof does not carry over, and a point of a scan that shares its state with
        another input's, since each curve needs all its points.
        """
        names, wanted = given_names(project, label), checked_parameters(parameters)
        given = {} if target is None else input_of(target)
        for other in self._copies.get(_key(saved, wanted), ()):
            if is_of_scan and given and not _has_input(other, given):
                continue
            is_named = all(other.provenance.get(name) == names[name] for name in names)
            if (
                is_named
                and _is_about_the_same(other, given)
                and _claims(other) == _claims(saved)
                and is_same(other.target, saved.target)
            ):
                return other, False
        copy = copy_of(saved, {"project": None, "label": None, **names, **given})
        self.add(copy := replace(copy, parameters=wanted))
        return copy, True


def _claims(result: Result) -> tuple[Any, ...]:
    numbers = result.lower, result.upper, result.certified
    return *numbers, result.core, result.exact, result.gate, result.counts, result.statistics


def _is_about_the_same(result: Result, given: dict[str, Any]) -> bool:
    """A matrix needs its own warning, and a circuit's own name counts as a label does."""
    if given.get("circuit") and result.provenance.get("circuit") != storable(given["circuit"]):
        return False
    return given.get("about") in (None, result.provenance.get("about"))


def _has_input(result: Result, given: dict[str, Any]) -> bool:
    """By its name or by its hash, so that a file may grow or move."""
    if result.provenance.get("input") == storable(given["input"]):
        return True
    if result.provenance.get("input_sha256") != given["input_sha256"]:
        return False
    old, new = Record.of(result.provenance), Record.of(given)
    return old.steps == new.steps and _PLACE.findall(old.given) == _PLACE.findall(new.given)


def _key(result: Result, parameters: Parameters) -> Hashable:
    """A request without parameters is answered by a result with any."""
    frame = str(frame_in(result.provenance).get("tag"))
    return origin(result), frame, frozenset(parameters.items())
