# What type checkers and editors see of the names that __init__.py loads on first use.

from ._batches import fidelity_each as fidelity_each
from ._batches import solve_each as solve_each
from ._catalogues import check as check
from ._catalogues import ingest as ingest
from ._catalogues import list as list
from ._datasets import export_basis as export_basis
from ._datasets import export_results as export_results
from ._datasets import import_ as import_
from ._extent import solve as solve
from ._fidelity import fidelity as fidelity
from ._matrices import basis as basis
from ._matrices import canonical_basis as canonical_basis
from ._matrices import dictionary as dictionary
from ._matrices import state_ids as state_ids
from ._query import query as query
from ._query import query_batches as query_batches
from ._rank import rank as rank
from ._rank import sparsify as sparsify
from ._rendering import moves as moves
from ._rendering import plot_result as plot_result
from ._rendering import plot_splitting as plot_splitting
from ._rendering import render as render
from ._saved import results as results
from ._saved import show as show
from ._states import amplitudes as amplitudes
from ._states import state as state
from ._triples import triples as triples
from ._verify import Verification as Verification
from ._verify import verify as verify
from .errors import InputError as InputError
from .errors import Interrupted as Interrupted
from .errors import SolverError as SolverError
from .errors import StabcatError as StabcatError
from .errors import StoreError as StoreError
from .result_store.result import Result as Result
from .result_store.result import Term as Term
from .solvers.dependent_triples import DependentTriple as DependentTriple
from .stabiliser.splitting import Triple as Triple
from .stabiliser.splitting import split as split
from .stabiliser.state import StabiliserState as StabiliserState

__version__: str
