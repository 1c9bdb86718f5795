"""The solvers' searches, as the listing that an exact check asks for."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...proofs.exact.proof import NotProved
from ...proofs.exact.search_bound import Request
from ...reduction.permutations import exchange_links
from ...runtime.deadline import Deadline
from ...runtime.reporting import progress
from ...runtime.workers import Workers
from ...stabiliser.amplitudes import amplitude_rows
from ...stabiliser.counting import qubits_of
from ..overlaps.found import Found, UnfinishedSearch
from .timing import require_time

# A list that fills up is made again with the next limit. The first is enough to show a bad witness.
_LIMITS = {1: (1 << 13, 1 << 18), 2: (1 << 16, 1 << 22)}
_STATES_AT_ONCE = 1 << 10
# Far wider than the search's own test for a symmetry.
_NEARLY = 1e-11


@dataclass(frozen=True)
class FastListing:
    workers: Workers
    deadline: Deadline | None = None

    def __call__(self, request: Request) -> Iterator[np.ndarray]:
        n, step = qubits_of(len(request.array)), _STATES_AT_ONCE
        for limit in _LIMITS[request.array.ndim]:
            keys = self.best(request, limit).keys
            for start in range(0, len(keys), step):
                require_time(self.deadline)
                yield amplitude_rows(n, np.ascontiguousarray(keys[start : start + step]))
            if len(keys) < limit:
                return
        raise NotProved(
            f"More than {limit:,} stabiliser states tie for the largest value, "
            "which is too many to test exactly."
        )

    def best(self, request: Request, limit: int) -> Found:
        """All the states asked for, unless there are `limit` of them."""
        array, floor, both_signs, links = request
        means = floor, limit, self.workers, self.deadline
        try:
            with progress("Listing states", 1) as report:
                if array.ndim == 1:
                    from ..overlaps.search import search

                    # It finds the exchanges for itself, so all that it might find must be exact.
                    nearly = exchange_links(array, _NEARLY * float(np.linalg.norm(array)))
                    symmetric = nearly == links
                    return search(
                        array,
                        *means,
                        up_to_symmetry=symmetric,
                        report=lambda share, _: report(share),
                    )
                from ...stabiliser.pauli_vector import pauli_vector
                from ..pricing.search import price

                return price(
                    pauli_vector(array) / len(array),
                    *means,
                    both_signs=both_signs,
                    real=not np.iscomplexobj(array),
                    symmetric=links == len(array) // 2 - 1,
                    report=lambda share, _: report(share),
                )
        except UnfinishedSearch:
            raise NotProved("The search that an exact proof needs was cut short.") from None
