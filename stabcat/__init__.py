"""Stabiliser states, their linear dependencies, and certified decompositions into them.

The names below are the whole public interface; submodules are internal. Each loads on first
use, so that importing stabcat imports no numerical library.
"""

from importlib import import_module as _import_module
from typing import Any as _Any

__version__ = "0.1.0"

_NAMES_BY_MODULE = {
    ".api.atlas": ["atlas"],
    ".api.catalogues": ["check", "ingest", "list", "remove"],
    ".api.compiling": ["compile"],
    ".api.cost": ["cost"],
    ".api.datasets": ["export_basis", "export_results", "import_"],
    ".api.equivalence": ["equivalent"],
    ".api.housekeeping": ["delete", "relabel"],
    ".api.matrices": ["basis", "canonical_basis", "dictionary", "state_ids"],
    ".api.measures": [
        "entropy",
        "entropy_each",
        "nullity",
        "nullity_each",
        "fidelity",
        "fidelity_each",
        "rank",
        "rank_each",
        "robustness",
        "robustness_each",
        "solve",
        "solve_each",
        "sparsify",
        "sparsify_each",
    ],
    ".api.query": ["query", "query_batches"],
    ".api.rendering": ["moves", "plot_result", "plot_splitting", "render"],
    ".api.saved": ["load_results", "results", "show"],
    ".api.scanning": ["scan"],
    ".api.states": ["amplitudes", "state"],
    ".api.studies": ["plot", "summaries", "table"],
    ".api.triples": ["triples"],
    ".api.verifying": ["verify"],
    ".computing.cost": ["Cost", "CostBound"],
    ".computing.equivalence": ["Equivalence"],
    ".computing.verifying": ["Verification"],
    ".display.query_rows": ["report_query"],
    ".display.reports": ["report"],
    ".errors": [
        "InputError",
        "Interrupted",
        "ProofError",
        "SolverError",
        "StabcatError",
        "StoreError",
    ],
    ".quantities.measures": ["measures"],
    ".result_store.result": ["Result", "Term"],
    ".solvers.dependent_triples": ["DependentTriple"],
    ".stabiliser.splitting": ["Triple", "split"],
    ".stabiliser.state": ["StabiliserState"],
}
_MODULE_OF = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}

# A star import must not hide the builtins `compile` and `list`.
__all__ = sorted(set(_MODULE_OF) - {"compile", "list"})


def __getattr__(name: str) -> _Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'stabcat' has no attribute {name!r}")
    return getattr(_import_module(_MODULE_OF[name], __name__), name)


def __dir__() -> list[str]:
    return sorted([*_MODULE_OF, "__version__"])
