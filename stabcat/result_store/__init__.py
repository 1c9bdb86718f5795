"""Saved results and their provenance. The only code that knows SQLAlchemy."""
