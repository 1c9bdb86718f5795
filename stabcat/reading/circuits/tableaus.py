"""The amplitudes of a state that Stim holds as a tableau, with the first one positive."""

from __future__ import annotations

from typing import Any

import numpy as np
import stim

_POWERS_OF_I = np.array([1, 1j, -1, -1j])


def tableau_state(tableau: Any) -> np.ndarray:
    simulator = stim.TableauSimulator()
    simulator.set_inverse_tableau(tableau.inverse())
    return simulator_state(simulator)


def simulator_state(simulator: Any) -> np.ndarray:
    """The amplitudes, each correctly rounded. Stim's own are in single precision, and slow.

    >>> simulator = stim.TableauSimulator()
    >>> simulator.do(stim.Circuit("H 0\\nCY 0 1"))
    >>> (simulator_state(simulator) * 2**0.5).round(9)
    array([1.+0.j, 0.+0.j, 0.+0.j, 0.+1.j])
    """
    n, collapsed = simulator.num_qubits, simulator.copy()
    weights = 1 << np.arange(n)[::-1]
    for qubit in range(n):
        if collapsed.peek_z(qubit) == 0:
            collapsed.postselect_z(qubit, desired_value=False)
    first = sum(int(weights[qubit]) for qubit in range(n) if collapsed.peek_z(qubit) < 0)

    # Each generator that leads out of the support so far doubles it, and fixes the new phases.
    support, turns = np.array([first]), np.zeros(1, np.uint8)
    for generator in simulator.canonical_stabilizers():
        x, z = (int(weights[bits].sum()) for bits in generator.to_numpy())
        if x and first ^ x not in support:
            own = ((x & z).bit_count() + 2 * (generator.sign == -1)) % 4
            turns = np.append(turns, (turns + own + 2 * np.bitwise_count(support & z)) % 4)
            support = np.append(support, support ^ x)
    vector = np.zeros(1 << n, complex)
    vector[support] = (np.sqrt(1 / len(support)) * _POWERS_OF_I)[turns]
    return vector
