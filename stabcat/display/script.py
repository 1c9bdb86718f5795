"""A decomposition as a Python script that rebuilds and checks it with Stim and NumPy alone."""

from __future__ import annotations

import textwrap

import numpy as np

from ..errors import InputError
from ..quantities.registry import quantity_named
from ..result_store.result import Result
from ..stabiliser.counting import MAX_VECTOR_QUBITS
from ..targets.cores import circuit_of
from .summary import headline

# A user's text comes only after this, as Python takes a file's encoding from its first two lines.
_OPENING = '''"""A decomposition into stabiliser states, checked with Stim and NumPy alone.

Qubit 1 is the first letter of a generator, Stim's qubit 0, and the most significant bit of an
index. A term's state is the one that its generators fix, with first nonzero amplitude positive.
"""

import numpy as np
import stim
'''

_STATE = """
def state(generators):
    tableau = stim.Tableau.from_stabilizers([stim.PauliString(each) for each in generators.split()])
    rough = tableau.to_state_vector(endian="big").astype(complex)  # in single precision
    units = np.round(rough / rough[np.abs(rough) > 1e-3][0])  # each is 0, 1, i, -1 or -i
    return units / np.linalg.norm(units)
"""

_MEAN = '''
def mean_over_orders(matrix):
    """Over all orders of the qubits, taking in one more qubit at each step."""
    tensor = matrix.reshape((2,) * 2 * N)
    for last in range(1, N):
        swapped = [tensor.swapaxes(k, last).swapaxes(N + k, N + last) for k in range(last)]
        tensor = sum(swapped, tensor) / (last + 1)
    return tensor.reshape(matrix.shape)
'''

_WIDENED = '''
def widened(vector):
    """A vector of the core on all qubits: widened(TARGET) is the input, up to a phase."""
    gates = {"I": np.eye(2), "X": np.eye(2)[::-1], "S": np.diag([1, 1j])}
    gates |= {"H": np.array([[1, 1], [1, -1]]) / np.sqrt(2), "CZ": np.diag([1, 1, 1, -1])}
    gates |= {"CX": np.eye(4)[[0, 1, 3, 2]], "SWAP": np.eye(4)[[0, 2, 1, 3]]}
    tensor = np.kron(vector, np.eye(1, 2 ** (WIDE_N - N))).reshape((2,) * WIDE_N)
    for instruction in CIRCUIT:
        gate = gates[instruction.name]
        for group in instruction.target_groups():
            axes, front = [target.value for target in group], range(len(group))
            rows = np.moveaxis(tensor, axes, front).reshape(len(gate), -1)
            tensor = np.moveaxis((gate @ rows).reshape(tensor.shape), front, axes)
    return tensor.ravel()
'''

_ON_ALL_QUBITS = '''
def on_all_qubits(generators):
    """The generators of a term on all qubits, from those on the core's."""
    tableau = CIRCUIT.to_tableau()
    own = [stim.PauliString(each + "I" * (WIDE_N - N)) for each in generators.split()]
    return [*map(tableau, own), *map(tableau.z_output, range(N, WIDE_N))]
'''


def python_script(result: Result) -> str:
    """Labels and file names appear only in one string literal, which is escaped to ASCII."""
    quantity = quantity_named(result.quantity)
    if not (claims := quantity.script_claims(result)):
        raise InputError(f"This version of stabcat has no script for {quantity.title.lower()}.")
    label = result.provenance.get("label")
    about = f"{headline(result)} [{f'{label}, ' if label else ''}{result.id}]"
    weighs_projectors = quantity.weighs_projectors(result)
    terms = "".join(
        f"    ({_number(term.coefficient)}, {' '.join(term.generators)!a}),\n"
        for term in result.terms
    )
    data = [
        f"ABOUT = {about!a}",
        f"N, VALUE = {result.n}, {result.value!r}",
        f"TERMS = [  # {'weights' if weighs_projectors else 'coefficients'} and generators",
        f"{terms}]",
        f"TARGET = np.array([\n{_entries(result.target)}\n])"
        + f".reshape{result.target.shape}" * (result.target.ndim == 2),
        *_core(result),
    ]
    functions = [_STATE, *[_MEAN] * bool(result.symmetry)]
    if result.core:
        functions += [_ON_ALL_QUBITS, *[_WIDENED] * (result.core["n"] <= MAX_VECTOR_QUBITS)]
    steps = [
        "x = np.array([coefficient for coefficient, _ in TERMS])",
        "states = np.array([state(generators) for _, generators in TERMS])",
        *_sum(result, weighs_projectors),
        *(f"assert {condition}, {fault!a}" for condition, fault in claims),
        'print("Checked", len(TERMS), "terms of", ascii(ABOUT))',
    ]
    return "\n".join([_OPENING, *data, "", *functions, "", *steps, ""])


def _sum(result: Result, weighs_projectors: bool) -> list[str]:
    if not weighs_projectors:
        return ["residual = TARGET - x @ states"]
    total = "(states.T * x) @ states.conj()"
    return [
        "rho = " + ("TARGET" if result.target.ndim == 2 else "np.outer(TARGET, TARGET.conj())"),
        "residual = rho - " + (f"mean_over_orders({total})" if result.symmetry else total),
    ]


def _core(result: Result) -> list[str]:
    if not result.core:
        return []
    return [
        "# These are the terms and target of a core, which this circuit takes to a wider state.",
        f"WIDE_N = {result.core['n']}",
        f'CIRCUIT = stim.Circuit("""\n{circuit_of(result.core)}\n""")',
    ]


def _entries(array: np.ndarray) -> str:
    text = ", ".join(map(_number, array.ravel().tolist())) + ","
    indent = {"initial_indent": "    ", "subsequent_indent": "    "}
    return textwrap.fill(text, 100, break_on_hyphens=False, **indent)  # type: ignore[arg-type]


def _number(number: complex) -> str:
    """
    >>> _number(0.5), _number(-0.25j), _number(1e-20 + 1j)
    ('0.5', '-0.25j', '1e-20+1.0j')
    """
    real, imaginary = float(number.real) + 0.0, float(number.imag)
    if not imaginary:
        return repr(real)
    return f"{real!r}{imaginary:+}j" if real else f"{imaginary!r}j"
