"""The extent of a gate: sums over Cliffords, each held as the state that stands for it."""
