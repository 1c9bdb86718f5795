"""Which saved results are about Clifford images of one state.

The column `invariant` narrows the choice, and a search settles it. Results of one `lineage` and
size were carried from one result, so one of them stands for all.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
import sqlalchemy as sa

from ..reduction.spectra import INVARIANT_REACH, MOST_PURE_QUBITS, has_spectrum, invariant
from .address import Address
from .candidates import REACH
from .database import as_stored, reading
from .images import MOST_TRIED, Frames
from .models import CONTENTS, RESULTS
from .reuse import fingerprint
from .rows import has_gate, packed_index, packed_target

_ROWS_AT_ONCE = 500


class Entry(NamedTuple):
    id: str
    n: int
    fingerprint: float
    invariant: float | None
    lineage: str | None

    @property
    def family(self) -> tuple[int, str]:
        return self.n, self.lineage or self.id


def entries(connection: sa.Connection, *conditions: sa.ColumnElement[bool]) -> list[Entry]:
    """Oldest first. A store that is too old to have the index has it worked out here."""
    own, order = RESULTS.c["id", "n", "fingerprint"], RESULTS.c["created_at", "id"]
    if has_index(connection):
        listed = sa.select(*own, *RESULTS.c["invariant", "lineage"]).where(*conditions)
        return [Entry(*row) for row in connection.execute(listed.order_by(*order))]
    target = sa.case((RESULTS.c.n <= MOST_PURE_QUBITS, CONTENTS.c.target))
    listed = sa.select(*own, target, CONTENTS.c.provenance).join_from(RESULTS, CONTENTS)
    listed = listed.where(*conditions).order_by(*order).execution_options(yield_per=_ROWS_AT_ONCE)
    rows = connection.execute(listed)
    return [Entry(*row[:3], **packed_index(row.id, row.n, *row[3:])) for row in rows]


def has_index(connection: sa.Connection) -> bool:
    return as_stored(connection, [RESULTS.c.invariant])[0] is RESULTS.c.invariant


def ids_of_images(address: Address, states: Sequence[np.ndarray]) -> set[str]:
    """The results about these states or their Clifford images, with stabiliser qubits or not."""
    frames, found = Frames(), set[str]()
    with reading(address) as connection:
        if connection is None:
            return found
        saved = entries(connection)
        for state in states:
            if has_spectrum(state):
                key, centre, reach = "invariant", invariant(state), INVARIANT_REACH
            else:
                key, centre, reach = "fingerprint", fingerprint(state), REACH
            near = [each for each in saved if _is_within(getattr(each, key), centre, reach)]
            for target, ids in _families(connection, near):
                if target is not None and frames.are_images(target, state):
                    found.update(ids)
    return found


def ids_of_gates(address: Address) -> set[str]:
    """The results about any gate or channel. They are among those with no invariant."""
    with reading(address) as connection:
        if connection is None or not has_index(connection):
            return set()
        listed = sa.select(RESULTS.c.id, CONTENTS.c.optional_fields).join_from(RESULTS, CONTENTS)
        rows = connection.execute(listed.where(RESULTS.c.invariant.is_(None)))
        return {row.id for row in rows if has_gate(row.optional_fields)}


def class_names(connection: sa.Connection) -> dict[str, str]:
    """For each result's id, that of the oldest whose target was found to be a Clifford image."""
    saved, frames = entries(connection), Frames()
    names, ages = {each.id: each.id for each in saved}, {e.id: k for k, e in enumerate(saved)}
    for run in _runs(saved):
        run.sort(key=lambda each: ages[each.id])
        # Fingerprints are equal to the last bit only if the targets are.
        if len({each.fingerprint for each in run}) == 1 or len({e.family for e in run}) == 1:
            names |= dict.fromkeys((each.id for each in run), run[0].id)
            continue
        classes: list[tuple[np.ndarray, str]] = []
        for target, ids in _families(connection, run):
            if target is not None:
                like = (
                    name for old, name in classes[:MOST_TRIED] if frames.are_images(old, target)
                )
                if (name := next(like, None)) is None:
                    classes.append((target, name := ids[0]))
                names |= dict.fromkeys(ids, name)
    return names


def _is_within(value: Any, centre: float, reach: float) -> bool:
    return isinstance(value, float) and abs(value - centre) <= reach


def _runs(saved: list[Entry]) -> Iterator[list[Entry]]:
    """Of two or more results on as many qubits, whose targets may be images of each other."""

    def place(entry: Entry) -> tuple[int, bool, float]:
        if isinstance(entry.invariant, float):
            return entry.n, True, entry.invariant
        return entry.n, False, entry.fingerprint

    for _, group in groupby(sorted(saved, key=place), lambda entry: place(entry)[:2]):
        alike = list(group)
        gaps = np.diff([place(entry)[2] for entry in alike]) > INVARIANT_REACH
        ends = [0, *np.flatnonzero(gaps) + 1, len(alike)]
        yield from (alike[a:b] for a, b in pairwise(ends) if b - a > 1)


def _families(
    connection: sa.Connection, saved: list[Entry]
) -> Iterator[tuple[np.ndarray | None, list[str]]]:
    """The target of each family's first member, unless it is damaged or no state, and the ids."""
    ids: dict[tuple[int, str], list[str]] = {}
    for entry in saved:
        ids.setdefault(entry.family, []).append(entry.id)
    families = list(ids.items())
    columns = as_stored(connection, CONTENTS.c["result_id", "target"])
    for start in range(0, len(families), _ROWS_AT_ONCE):
        some = families[start : start + _ROWS_AT_ONCE]
        chosen = CONTENTS.c.result_id.in_([members[0] for _, members in some])
        packed = {row[0]: row[1] for row in connection.execute(sa.select(*columns).where(chosen))}
        yield from ((packed_target(n, packed.get(ids[0])), ids) for (n, _), ids in some)
