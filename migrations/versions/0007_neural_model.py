"""Adds the table that holds the neural model's files."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "neural_file",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("part", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
    # A user may have thought of the same name first.
    op.execute("INSERT OR IGNORE INTO settings VALUES ('neural_share', 0.6)")
