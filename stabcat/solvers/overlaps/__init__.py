"""Finding the stabiliser states that overlap most with a vector."""
