"""The stabiliser extent: the least squared 1-norm of a decomposition, with its certificate."""
