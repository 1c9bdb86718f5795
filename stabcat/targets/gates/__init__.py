"""Gates and channels: their names, their matrices, and the states that stand for them."""
