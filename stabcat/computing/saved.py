"""Saved results, where the store and the quantities meet."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from ..quantities.quantity import Quantity
from ..quantities.registry import check_known, quantity_named
from ..result_store.candidates import Candidates
from ..result_store.certificate import Certificate, certificate_in
from ..result_store.classes import ids_of_images
from ..result_store.images import Frames
from ..result_store.result import SOLVED, UNCHECKED, Result
from ..result_store.reuse import origin, turned_to
from ..result_store.store import ResultStore
from ..runtime.locations import PathLike
from ..stabiliser.counting import MAX_QUBITS
from ..targets.cores import EXACT_DISTANCE, NEAR_DISTANCE
from ..targets.noise import Noise
from ..targets.recorded import Record
from ..targets.target import Target
from .images import certificates_by_frame, invariant_for


def open_store(home: PathLike | None = None, db: str | None = None) -> ResultStore:
    return ResultStore(home, db, is_count=_is_count)


def trusted_near(
    store: ResultStore,
    quantity: type[Quantity],
    states: Sequence[np.ndarray],
    invariants: Sequence[float | None],
) -> list[Result]:
    """Those that may be about these states or their images, and were solved or verified here."""
    near = store.near(quantity.name, states, [x for x in invariants if x is not None])
    return [result for result in near if _is_trusted(quantity, result)]


def _is_trusted(quantity: type[Quantity], result: Result) -> bool:
    if quantity.is_statistical:  # `verify` cannot tell which shots an imported witness has seen
        return result.checked == SOLVED
    # Earlier releases left no mark on what they imported unchecked, but that was only slow ones.
    return result.checked != UNCHECKED if result.checked else quantity.is_quick_to_verify(result)


def certificates_in(quantity: type[Quantity], saved: Iterable[Result]) -> list[Certificate]:
    usable = (result for result in saved if quantity.reuses_across_cores or not result.core)
    return list(filter(None, map(certificate_in, usable)))


def certificates_for(
    store: ResultStore, quantity: type[Quantity], state: np.ndarray
) -> list[Certificate]:
    """Each that was computed for the state or for a Clifford image of it, carried over to it."""
    wanted = invariant_for(quantity, state)
    near = Candidates(trusted_near(store, quantity, [state], [wanted]))
    own = near.matching(state, quantity.carried_to)
    others = others_among(near.alike(wanted), own, state) if wanted is not None else []
    images = certificates_by_frame(quantity, others, state, Frames())
    return [*certificates_in(quantity, own), *chain.from_iterable(images)]


def others_among(alike: list[Result], own: list[Result], state: np.ndarray) -> list[Result]:
    """Without those that have been carried to the state already, as one of `own`."""
    done = {origin(result) for result in own if certificate_in(result)}
    proved = {origin(result) for result in own if result.exact}
    return [
        result
        for result in alike
        if origin(result) not in done
        or (result.exact and origin(result) not in proved and not turned_to(result, state))
    ]


def about_images(store: ResultStore, targets: Iterable[Target]) -> set[str]:
    """The ids of the results about these states or their Clifford images."""
    states = []
    for target in targets:
        states.append(target.state)
        if not target.is_mixed and target.n > MAX_QUBITS:  # its results may be on either core
            from ..reduction.cores import reduction_of

            for tolerance in (EXACT_DISTANCE, NEAR_DISTANCE):
                core = reduction_of(target.state, tolerance).core
                states.append(core if len(core) > 1 else np.array([1, 0j]))
    return ids_of_images(store.address, list({each.tobytes(): each for each in states}.values()))


def is_about_gate(result: Result, gate: Target) -> bool:
    """Whether the result's own steps, without any noise, take this gate to its target."""
    record = Record.of(result.provenance).with_core(result.core, result.target)
    steps = tuple(step for step in record.steps if not isinstance(step, Noise))
    return record._replace(steps=steps).leads(gate, result.target)


def selected(
    store: ResultStore,
    quantity: str | None,
    n: int | None,
    project: str | None,
    label: str | None,
    ids: Iterable[str] | None = None,
) -> list[Result]:
    found = store.saved(quantity, n, project, label, ids)
    if quantity is not None and not found:
        check_known(quantity)  # a later release may have saved one that this one does not know
    return found


def _is_count(name: str) -> bool:
    return quantity_named(name).is_whole
