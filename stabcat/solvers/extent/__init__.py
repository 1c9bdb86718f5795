"""Minimising the 1-norm of a stabiliser decomposition."""
