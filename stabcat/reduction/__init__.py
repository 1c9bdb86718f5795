"""Structure that makes a state smaller: Pauli symmetries, factors, realness and permutations."""
