"""Add how each result is known. Earlier releases did not record that, so theirs stay null."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("results", sa.Column("checked", sa.String(16)))
