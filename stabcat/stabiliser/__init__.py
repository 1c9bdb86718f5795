"""The formalism: Paulis, check matrices, numbering, amplitudes and splitting. No I/O."""
