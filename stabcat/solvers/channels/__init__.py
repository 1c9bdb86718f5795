"""The robustness of a channel: that of its state, with both halves keeping the trace."""
