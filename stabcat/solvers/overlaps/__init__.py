"""Which stabiliser states overlap a vector most: exactly, by search or sweep, or by climbing."""
