"""Extent, fidelity, rank and their certificates. Arrays in, values out."""
