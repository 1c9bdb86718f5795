"""From counts: the likeliest state, whether any state explains them, and a witness."""
