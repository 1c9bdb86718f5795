"""Results and states as text for other programs, and as pictures."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..display.circuits import stim_circuits
from ..display.gates import clifford_circuits, clifford_script
from ..display.latex import latex_formula
from ..display.move_list import move_list, moves_of
from ..display.script import python_script
from ..display.spreadsheet import term_csv
from ..display.witness import pauli_csv
from ..errors import InputError
from ..result_store.result import Result
from ..runtime.locations import PathLike
from ..solvers.moves import Move

if TYPE_CHECKING:
    import numpy as np
    from matplotlib.figure import Figure

_WRITERS = {
    "latex": latex_formula,
    "csv": term_csv,
    "stim": stim_circuits,
    "moves": move_list,
    "python": python_script,
    "paulis": pauli_csv,
}
_GATE_WRITERS = {"stim": clifford_circuits, "python": clifford_script}


def render(result: Result, format: str) -> str:
    """The text that `stabcat show --format` prints.

    The formats are "latex", "csv", "stim", "moves", "python" and, for a matrix witness, "paulis".

    >>> import stabcat
    >>> print(render(stabcat.fidelity("ghz:2", fresh=True, save=False), "csv").splitlines()[0])
    n,state_id,re,im,generators,label
    """
    if format not in _WRITERS:
        raise InputError(f"There is no format {format!r}; choose from {', '.join(_WRITERS)}.")
    result = _checked(result, needs_terms=format != "paulis")
    writers = _WRITERS | _GATE_WRITERS if result.quantity == "gate_extent" else _WRITERS
    return writers[format](result)


def moves(result: Result) -> tuple[np.ndarray, list[Move]]:
    """A result's decomposition as c + Bx: the 2^n amplitudes c, and the nonzero entries of x.

    Each move has the `parent`, `child0`, `child1` and `phase` of a triple, and its `amount`.

    >>> import stabcat
    >>> c, [move] = moves(stabcat.fidelity("ghz:2", fresh=True, save=False))
    >>> move.parent, move.child0, move.child1
    (20, 0, 3)
    """
    return moves_of(_checked(result))


def plot_result(result: Result, output: PathLike | None = None) -> Figure:
    """Draw a result's coefficients and how its bounds closed.

    The figure is also saved if `output` is given, in the format that its suffix names.
    """
    from ..display.result_plot import result_figure

    return _saved(result_figure(_checked(result)), output)


def plot_splitting(
    state: Any,
    output: PathLike | None = None,
    *,
    endian: str | None = None,
    read_as: str | None = None,
) -> Figure:
    """Draw a stabiliser state's splitting tree, down to computational states.

    The figure is also saved if `output` is given, in the format that its suffix names.

    >>> plot_splitting("ghz:2").get_suptitle()
    'Splitting of the 2-qubit state 20'
    """
    from ..display.splitting_plot import splitting_figure
    from .states import state as recognise

    return _saved(splitting_figure(recognise(state, endian=endian, read_as=read_as)), output)


def _checked(result: Any, needs_terms: bool = True) -> Result:
    if not isinstance(result, Result):
        raise InputError(
            f"Expected a result, not a {type(result).__name__}; stabcat.show(id) loads a saved one."
        )
    if needs_terms and not result.terms:
        raise InputError(
            f"The result {result.id} has no terms to write or draw; `results --format` and `plot` "
            "show its value."
        )
    return result


def _saved(figure: Figure, output: PathLike | None) -> Figure:
    from ..display.figures import save_figure

    if output is not None:
        save_figure(figure, output)
    return figure
