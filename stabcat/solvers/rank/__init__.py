"""Decompositions with few terms, exact or approximate."""
