"""Exporting bases and results, and importing them without trust. docs/formats.md has the formats."""
