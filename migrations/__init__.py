"""Alembic migrations of the result store."""
