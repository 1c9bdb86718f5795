"""Add how each result is known, and the index by which its target's Clifford images find it.

Earlier releases did not record the first, so theirs stay null. But they imported an entropy of
more than 16 qubits without checking it, so each of those counts as unchecked.
"""

import sqlalchemy as sa
from alembic import op

from stabcat.result_store.rows import packed_index

revision = "0003"
down_revision = "0002"

_ROWS_AT_ONCE = 100


def upgrade() -> None:
    op.add_column("results", sa.Column("checked", sa.String(16)))
    op.add_column("results", sa.Column("invariant", sa.Double))
    op.add_column("results", sa.Column("lineage", sa.Text))
    op.execute("UPDATE results SET checked = 'unchecked' WHERE quantity = 'entropy' AND n > 16")

    next_targets = sa.text(
        "SELECT id, n, CASE WHEN n <= 10 THEN target END, provenance "
        "FROM results JOIN result_contents ON result_id = id "
        f"WHERE id > :last AND result_id > :last ORDER BY id LIMIT {_ROWS_AT_ONCE}"
    )
    fill_in = sa.text(
        "UPDATE results SET invariant = :invariant, lineage = :lineage WHERE id = :id"
    )
    connection, last = op.get_bind(), ""
    while rows := connection.execute(next_targets, {"last": last}).all():
        connection.execute(fill_in, [{"id": row.id, **packed_index(*row)} for row in rows])
        last = rows[-1].id
    op.create_index("results_by_invariant", "results", ["quantity", "invariant"])
