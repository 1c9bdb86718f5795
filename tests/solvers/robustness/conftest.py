"""Seeded density matrices, and a solve whose answer is checked without the product's proofs."""

from functools import reduce
from itertools import permutations

import numpy as np
import pytest
from oracles import all_stabiliser_states, random_stabiliser_state

from stabcat.runtime.deadline import Deadline
from stabcat.runtime.scheduling import open_workers
from stabcat.solvers.pricing.extremes import extreme_state
from stabcat.solvers.robustness.methods import find_generalised_robustness, find_robustness

_F_ANGLE = np.arccos(3**-0.5) / 2


class States:
    t = np.array([1, np.exp(1j * np.pi / 4)]) / np.sqrt(2)
    f = np.array([np.cos(_F_ANGLE), np.sin(_F_ANGLE) * np.exp(1j * np.pi / 4)])

    @staticmethod
    def pure(*factors):
        vector = reduce(np.kron, factors).astype(complex)
        return np.outer(vector, vector.conj()) / np.vdot(vector, vector).real

    @staticmethod
    def ginibre(n, seed=0, rank=None, real=False):
        parts = np.random.RandomState(seed).randn(2**n, rank or 2**n, 2)
        root = parts[..., 0] + (0j if real else 1j) * parts[..., 1]
        return root @ root.conj().T / np.vdot(root, root).real

    @classmethod
    def mixture(cls, n, terms):
        weights = np.random.default_rng(terms).dirichlet(np.ones(terms))
        return sum(w * cls.pure(random_stabiliser_state(n, seed)) for seed, w in enumerate(weights))

    @staticmethod
    def white(rho, p):
        return (1 - p) * rho + p * np.eye(len(rho)) / len(rho)

    @classmethod
    def noisy_copies(cls, vector, n, p):
        return reduce(np.kron, [cls.white(cls.pure(vector), p)] * n)


@pytest.fixture
def states():
    return States


def _sum_of_terms(answer):
    rows, n = answer.decomposition.rows(), answer.decomposition.n
    total = (rows.T * answer.decomposition.coefficients) @ rows.conj()
    if answer.symmetry is None:
        return total
    tensor, orders = total.reshape((2,) * 2 * n), list(permutations(range(n)))
    turned = (tensor.transpose(*order, *(n + q for q in order)) for order in orders)
    return sum(turned).reshape(total.shape) / len(orders)


def _search_bound(witness):
    if len(witness) > 8:
        return extreme_state(witness, both_signs=True).search_bound
    rows = all_stabiliser_states(len(witness).bit_length() - 1)
    return np.abs(np.einsum("si,ij,sj->s", rows.conj(), witness, rows)).max()


def _check(rho, answer, generalised):
    weights, excess = answer.decomposition.coefficients, _sum_of_terms(answer) - rho
    assert not weights.imag.any() and np.abs(weights).sum() <= answer.upper * (1 + 1e-12)
    assert answer.value == answer.upper and answer.details["history"][-1][2] == answer.upper
    assert _search_bound(answer.witness) <= 1 + 1e-10
    assert answer.lower <= np.trace(answer.witness @ rho).real * (1 + 1e-10)
    if generalised:
        assert weights.real.min() > 0 and np.linalg.eigvalsh(answer.witness)[0] > -1e-12
    if answer.certified:
        miss = -np.linalg.eigvalsh(excess)[0] if generalised else np.abs(excess).max()
        assert miss < 1e-6 and answer.details["status"] == "optimal"


@pytest.fixture
def solve():
    """Either robustness, which must certify unless there is a `deadline`."""

    def run(rho, generalised=False, gap=1e-6, deadline=None, checkpoints=None, **more):
        find = find_generalised_robustness if generalised else find_robustness
        with open_workers(more.pop("threads", 1)) as workers:
            answer = find(rho, gap, workers, deadline or Deadline(), checkpoints, **more)
        assert answer.certified or deadline
        _check(rho, answer, generalised)
        return answer

    return run


@pytest.fixture
def expiring():
    """A deadline that passes after it has been asked so many times, whatever the clock says."""

    class Expiring(Deadline):
        def __init__(self, questions):
            super().__init__()
            self.questions = questions

        @property
        def expired(self):
            self.questions -= 1
            self.flag[0] |= self.questions < 0
            return super().expired

    return Expiring
