"""The tables of the result store. Any change here needs a migration, and a new `REVISIONS`.

A decomposition is only ever read whole, so its terms are packed into two arrays. SQL then gets
millions of terms as Arrow buffers, with no Python object for each.
"""

from __future__ import annotations

import sqlalchemy as sa

# Oldest first. Listing them here saves importing Alembic when a store is up to date.
REVISIONS = ("0001", "0002", "0003")

METADATA = sa.MetaData()

# A store that may only be read cannot be upgraded, so these columns are read as null there.
_SINCE_0002, _SINCE_0003 = {"since": "0002"}, {"since": "0003"}

RESULTS = sa.Table(
    "results",
    METADATA,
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
    # The rest repeat parts of the provenance, for filters and for SQL.
    sa.Column("input", sa.Text),
    sa.Column("label", sa.Text),
    sa.Column("project", sa.Text),
    sa.Column("method", sa.Text),
    sa.Column("created_at", sa.DateTime, nullable=False),  # in UTC
    sa.Column("target_digest", sa.String(32), info=_SINCE_0002),
    sa.Column("parameters", sa.Text, info=_SINCE_0002),  # JSON, or null for none
    sa.Column("checked", sa.String(16), info=_SINCE_0003),  # null if an older release saved it
    sa.Column("invariant", sa.Double, info=_SINCE_0003),  # null if the target has none
    sa.Column("lineage", sa.Text, info=_SINCE_0003),  # see `reuse.lineage`
    sa.Index("results_by_target", "quantity", "n", "fingerprint"),
    sa.Index("results_by_invariant", "quantity", "invariant"),
)

# Apart from `results`, so that listing results reads none of these long values.
CONTENTS = sa.Table(
    "result_contents",
    METADATA,
    sa.Column(
        "result_id",
        sa.String(64),
        sa.ForeignKey("results.id", ondelete="CASCADE"),
        primary_key=True,
    ),
    sa.Column("state_ids", sa.LargeBinary, nullable=False),  # little-endian 128-bit integers
    sa.Column("coefficients", sa.LargeBinary, nullable=False),  # little-endian complex128
    sa.Column("target", sa.LargeBinary, nullable=False),  # likewise; a matrix by rows
    sa.Column("witness", sa.LargeBinary),  # likewise
    sa.Column("provenance", sa.Text, nullable=False),  # JSON
    # JSON, or null: the fields that most results lack. A new one needs no migration.
    sa.Column("optional_fields", sa.Text, info=_SINCE_0002),
)
