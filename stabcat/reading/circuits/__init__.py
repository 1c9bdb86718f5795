"""Circuits, read as the state that they make of |0...0> or as a gate. The first qubit is qubit 1.

Each language or library has a reader, which hands gates to a `Circuit`:

    qasm_reader, qasm_text, qasm2, qasm3/     OpenQASM
    stim_text, from_stim, stim_extensions     Stim's files and objects, and the gates added to them
    from_qiskit, from_cirq                    their objects
    library                                   the gates that OpenQASM files take for granted
    circuit, wires                            which qubits are used, measured and kept
    gates, simulation                         definitions, controls and powers, and their action
    cliffords, frame, pauli_sums              a wide circuit, through a tableau
    run, as_gate                              what is left of a reading, as a state or as a gate
"""
