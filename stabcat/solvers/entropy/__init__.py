"""Stabiliser Renyi entropies, from every Pauli expectation. docs/large-states.md has the method."""
