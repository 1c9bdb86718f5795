"""The paper's program as written: min |c + Bx|_1 in cvxpy, on the stored B."""

from __future__ import annotations

import threading
import warnings
from concurrent.futures import Future, wait
from typing import Any, NamedTuple

import numpy as np

from ...catalogue.library import Catalogue
from ...catalogue.matrix import basis_matrix, row_ids
from ...errors import SolverError
from ...runtime.deadline import Deadline
from ...runtime.memory import require_memory
from ...stabiliser.counting import state_count

# What cvxpy and Clarabel took at five real and four complex qubits, and half more for fill-in.
_BYTES_FOR_A_STATE = {True: 6_000, False: 12_500}


class BasisSolution(NamedTuple):
    """Each state's id and coefficient, the witness, and what the solver said."""

    state_ids: np.ndarray
    coefficients: np.ndarray
    witness: np.ndarray
    status: str


def require_program_memory(n: int, real: bool) -> None:
    job = f"The method basis on {n} {'real ' if real else ''}qubits"
    require_memory(state_count(n, real) * _BYTES_FOR_A_STATE[real], job, "use --method auto")


def solve_basis_program(
    catalogue: Catalogue, target: np.ndarray, deadline: Deadline
) -> BasisSolution | None:
    """The solution to Clarabel's accuracy, about 1e-6, or None if time ran out first."""
    import cvxpy

    matrix, is_complex = basis_matrix(catalogue), not catalogue.real
    computational = np.zeros(matrix.shape[0], matrix.dtype)
    computational[: len(target)] = target
    moves = cvxpy.Variable(matrix.shape[1], complex=is_complex)
    coefficients = cvxpy.Variable(matrix.shape[0], complex=is_complex)
    expansion = computational + matrix @ moves == coefficients
    problem = cvxpy.Problem(cvxpy.Minimize(cvxpy.norm1(coefficients)), [expansion])
    try:
        _solve_until(problem, deadline)
    except cvxpy.SolverError as error:
        raise SolverError(f"cvxpy could not solve the program: {error}") from None
    if problem.status not in (cvxpy.OPTIMAL, cvxpy.OPTIMAL_INACCURATE):
        if deadline.expired or problem.status == cvxpy.USER_LIMIT:
            return None
        raise SolverError(f"Clarabel ended with the status {problem.status}, so there is no value.")
    # B^H y = 0 says that y_s = <s|w>, and the computational states come first.
    witness = expansion.dual_value[: len(target)]
    return BasisSolution(
        row_ids(catalogue.n, catalogue.real), coefficients.value, witness, problem.status
    )


def _solve_until(problem: Any, deadline: Deadline) -> None:
    """Clarabel cannot be interrupted, so it runs on a thread that can be left behind."""
    outcome: Future[None] = Future()

    def solve() -> None:
        try:
            problem.solve("CLARABEL", time_limit=deadline.remaining)
            outcome.set_result(None)
        except Exception as error:
            outcome.set_exception(error)

    # The status says so too.
    warnings.filterwarnings("ignore", "Solution may be inaccurate", module=__name__)
    if not deadline.expired:
        threading.Thread(target=solve, daemon=True).start()
    while not deadline.expired:
        if wait([outcome], 0.1).done:
            return outcome.result()
