"""Checks in exact arithmetic. docs/methods/exact.md has the identities."""
