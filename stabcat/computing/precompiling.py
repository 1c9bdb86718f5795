"""Compiling every kernel ahead of its use, by running a small job of each kind.

Numba compiles a kernel once for each set of argument types. Real jobs, unlike a list of
signatures, cannot drift from the types that the solvers pass.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast

import numpy as np

from ..catalogue.library import Catalogues
from ..catalogue.lookup import involving
from ..errors import StoreError
from ..proofs.plain_pricer import largest_expectation
from ..quantities.approximate_rank import ApproximateRank
from ..quantities.entropy import Entropy
from ..quantities.extent import Extent
from ..quantities.fidelity import Fidelity
from ..quantities.gate_extent import GateExtent
from ..quantities.nullity import Nullity
from ..quantities.quantity import Quantity
from ..quantities.rank import Rank
from ..quantities.robustness import Robustness
from ..reduction.equivalence import find_clifford
from ..reduction.frames import revealing_frame
from ..result_store.result import Result
from ..runtime.compiling import Kernel
from ..runtime.deadline import Deadline
from ..runtime.numba_dispatch import timed_compiling
from ..runtime.reporting import progress, progress_told_to
from ..runtime.scheduling import open_workers
from ..solvers.dependent_triples import basis_triples, dependent_triples
from ..solvers.overlaps.search import bound_without_search
from ..solvers.pricing.climbing import climb
from ..solvers.pricing.search import price
from ..solvers.robustness.cholesky import Tiles
from ..solvers.robustness.columns import SparseColumns
from ..stabiliser.amplitudes import identify, keys_of
from ..stabiliser.generator_text import canonical_keys, generator_bytes
from ..stabiliser.pauli_vector import pauli_vector
from ..stabiliser.state import StabiliserState
from ..targets.named import named_state
from .batches import compute
from .options import Options
from .verifying import check_result


def compile_kernels() -> dict[str, float]:
    """The processor seconds of each kernel that was not yet in the cache, the costliest first."""
    if identify.stats.cache_path is None:  # type: ignore[attr-defined]
        raise StoreError(
            "Compiled kernels cannot be kept beside stabcat or in the user's cache folder; "
            "set NUMBA_CACHE_DIR to a folder that can be written."
        )
    Kernel.allowance = 0  # or the small jobs would run as plain Python
    with (
        timed_compiling() as seconds,
        TemporaryDirectory(prefix="stabcat-compile-") as home,
        progress("Compiling", len(_JOBS)) as report,
        progress_told_to(),
    ):
        for done, (subject, job) in enumerate(_JOBS.items()):
            report(done, subject)
            job(Path(home))
    return dict(sorted(seconds.items(), key=lambda entry: -entry[1]))


def _solve_and_verify(home: Path, quantity: Quantity, *states: object, gate: bool = False) -> None:
    # An address of its own, since STABCAT_DB would otherwise name the user's store.
    options = Options(
        fresh=True, save=False, threads=1, home=home, db=f"sqlite:///{home}/unused.sqlite"
    )
    options["gate"] = gate
    for state in states:
        check_result(cast(Result, compute(quantity, state, options)), threads=1)


def _generic(n: int, real: bool = False) -> np.ndarray:
    """A state with no structure that would spare a solver its search."""
    parts = np.random.default_rng(n).normal(size=(2, 1 << n))
    vector = parts[0] if real else parts[0] + 1j * parts[1]
    return vector / np.linalg.norm(vector)


def _states(home: Path) -> None:
    state = StabiliserState(2, 20)
    identify(state.amplitudes)
    basis_triples(state)
    list(dependent_triples(state))
    canonical_keys(2, generator_bytes(2, keys_of(2, [state.state_id])))


def _catalogues(home: Path) -> None:
    with open_workers(1) as workers:
        involving(Catalogues(home).ingest(2, False, workers), 20)


def _extent(home: Path) -> None:
    _solve_and_verify(home, Extent("sweep"), _generic(2), _generic(2, real=True))
    _solve_and_verify(home, Extent("search"), _generic(4), _generic(6), _generic(6, real=True))


def _fidelity(home: Path) -> None:
    _solve_and_verify(home, Fidelity(), _generic(5), "ginibre:5,0")
    bound_without_search(_generic(4))


def _pricing(home: Path) -> None:
    weights = pauli_vector(np.diag([-1.0] + [1.0] * 63)) / 64
    climb(weights, keys_of(6, [0]), 1, 1)
    price(weights, 1 + 1e-9, 1)  # so many states tie at this floor that it falls back on float64
    largest_expectation(np.outer(_generic(3), _generic(3).conj()), both_signs=True)


def _robustness(home: Path) -> None:
    _solve_and_verify(home, Robustness(), "ginibre:3,0")
    # Only long runs meet the wider codes and the narrower factors, so these are called directly.
    for code_type, factor_type in product((np.uint16, np.uint32), (np.float32, np.float64)):
        columns, ones = SparseColumns(np.array([[0, 2], [0, 3]], code_type), 2), np.ones(2)
        columns.values(columns.combination(ones))
        columns.fill_gram(Tiles(2, factor_type), ones, ones, Deadline())


def _rank(home: Path) -> None:
    Rank().prepare()
    _solve_and_verify(home, Rank(target=2), "t^2")
    _solve_and_verify(home, ApproximateRank(0.3), _generic(3))


def _entropy(home: Path) -> None:
    _solve_and_verify(home, Entropy(), _generic(4), _generic(4, real=True), "ginibre:2,0")
    _solve_and_verify(home, Nullity(), "t*ghz:10")


def _frames(home: Path) -> None:
    clifford = find_clifford(_generic(3), _generic(3), 1e-11).clifford
    assert clifford is not None
    clifford.on_keys(keys_of(3, [0]))
    revealing_frame(named_state("dicke:6,2"))


def _gates(home: Path) -> None:
    _solve_and_verify(home, GateExtent(), "ccx", "haar:2,0", gate=True)


_JOBS: dict[str, Callable[[Path], None]] = {
    "states and triples": _states,
    "catalogues": _catalogues,
    "extent": _extent,
    "fidelity": _fidelity,
    "pricing": _pricing,
    "robustness": _robustness,
    "rank": _rank,
    "entropy and nullity": _entropy,
    "Clifford frames": _frames,
    "gates": _gates,
}
