"""Measured counts: from a file or a Python object to a mapping of bases, outcomes and counts."""
