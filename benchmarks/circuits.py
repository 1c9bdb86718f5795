"""The extent of a wide circuit with a few T gates, beside Stim's tableau of its Clifford gates."""

from __future__ import annotations

import argparse

import numpy as np
import stim
from measuring import command_cost, print_header, print_row, scratch_home, timed

_OPENINGS = {
    "stim": "",
    "qasm2": 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{}];\n',
    "qasm3": 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{}] q;\n',
}
_CLIFFORDS = ("h", "s", "sdg", "x", "y", "z", "cx", "cx", "cz", "swap")

Gates = list[tuple[str, list[int]]]


def random_gates(n: int, cliffords: int, t_gates: int) -> Gates:
    random, gates = np.random.default_rng(0), Gates()
    for place, name in enumerate(random.choice(_CLIFFORDS, cliffords).tolist(), 1):
        qubits = random.choice(n, 2, replace=False).tolist()
        gates.append((name, qubits if name in ("cx", "cz", "swap") else qubits[:1]))
        if place * (t_gates + 1) % cliffords <= t_gates and place < cliffords:
            gates.append(("t", qubits[:1]))
    return gates


def written(gates: Gates, n: int, language: str) -> str:
    if language == "stim":
        lines = (f"{name.upper()} {' '.join(map(str, qubits))}\n" for name, qubits in gates)
        return "".join(lines).replace("SDG", "S_DAG")
    lines = (f"{name} {', '.join(f'q[{q}]' for q in qubits)};\n" for name, qubits in gates)
    return _OPENINGS[language].format(n) + "".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("languages", nargs="*", metavar="LANGUAGE", help=", ".join(_OPENINGS))
    parser.add_argument("--qubits", type=int, default=1000)
    parser.add_argument("--cliffords", type=int, default=100_000)
    parser.add_argument("--t-gates", type=int, default=8)
    asked = parser.parse_args()
    gates = random_gates(asked.qubits, asked.cliffords, asked.t_gates)
    cliffords = written([gate for gate in gates if gate[0] != "t"], asked.qubits, "stim")
    baseline = timed(lambda: stim.Circuit(cliffords).to_tableau())[0]
    print_header("language", "`solve`, whole process (s)", "peak MB", "times Stim's tableau")
    for language in asked.languages or _OPENINGS:
        with scratch_home() as home:
            (path := home / "circuit.txt").write_text(written(gates, asked.qubits, language))
            cost = command_cost("solve", path)
        print_row([language, *cost, cost.seconds / baseline])


if __name__ == "__main__":
    main()
