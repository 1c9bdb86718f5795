"""Create the results and their contents."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "results",
        sa.Column("id", sa.String(64), primary_key=True),
        sa.Column("quantity", sa.String(32), nullable=False),
        sa.Column("n", sa.Integer, nullable=False),
        sa.Column("value", sa.Double, nullable=False),
        sa.Column("lower", sa.Double, nullable=False),
        sa.Column("upper", sa.Double, nullable=False),
        sa.Column("certified", sa.Boolean, nullable=False),
        sa.Column("closed_form", sa.Text),
        sa.Column("term_count", sa.Integer, nullable=False),
        sa.Column("fingerprint", sa.Double, nullable=False),
        sa.Column("input", sa.Text),
        sa.Column("label", sa.Text),
        sa.Column("project", sa.Text),
        sa.Column("method", sa.Text),
        sa.Column("created_at", sa.DateTime, nullable=False),
    )
    op.create_index("results_by_target", "results", ["quantity", "n", "fingerprint"])
    owner = sa.ForeignKey("results.id", ondelete="CASCADE")
    op.create_table(
        "result_contents",
        sa.Column("result_id", sa.String(64), owner, primary_key=True),
        sa.Column("state_ids", sa.LargeBinary, nullable=False),
        sa.Column("coefficients", sa.LargeBinary, nullable=False),
        sa.Column("target", sa.LargeBinary, nullable=False),
        sa.Column("witness", sa.LargeBinary),
        sa.Column("provenance", sa.Text, nullable=False),
    )
