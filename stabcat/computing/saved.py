"""Saved results, where the store and the quantities meet."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ..quantities.quantity import Quantity
from ..quantities.registry import check_known, quantity_named
from ..result_store.candidates import Candidates
from ..result_store.certificate import Certificate, certificate_in
from ..result_store.result import UNCHECKED, Result
from ..result_store.store import ResultStore
from ..runtime.locations import PathLike


def open_store(home: PathLike | None = None, db: str | None = None) -> ResultStore:
    return ResultStore(home, db, is_count=_is_count)


def trusted_near(
    store: ResultStore, quantity: type[Quantity], states: Sequence[np.ndarray]
) -> list[Result]:
    """Those that may be about these states, without any that nobody here solved or verified.

    Earlier releases left no mark on what they imported unchecked, but that was only the slow ones.
    """
    return [
        result
        for result in store.near(quantity.name, states)
        if result.checked != UNCHECKED and (result.checked or quantity.is_quick_to_verify(result))
    ]


def certificates_in(quantity: type[Quantity], saved: Iterable[Result]) -> list[Certificate]:
    usable = (result for result in saved if quantity.reuses_across_cores or not result.core)
    return list(filter(None, map(certificate_in, usable)))


def certificates_for(
    store: ResultStore, quantity: type[Quantity], state: np.ndarray
) -> list[Certificate]:
    """Each that was computed for the state, carried over to it."""
    near = Candidates(trusted_near(store, quantity, [state]))
    return certificates_in(quantity, near.matching(state, quantity.carried_to))


def selected(
    store: ResultStore, quantity: str | None, n: int | None, project: str | None, label: str | None
) -> list[Result]:
    found = store.saved(quantity, n, project, label)
    if quantity is not None and not found:
        check_known(quantity)  # a later release may have saved one that this one does not know
    return found


def _is_count(name: str) -> bool:
    return quantity_named(name).is_whole
