"""Adds the tokenizer's counts, and fills them from the text of the stored trees."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"
rebuild = True


def upgrade() -> None:
    op.create_table(
        "boundary_count",
        *(sa.Column(name, sa.Text, primary_key=True) for name in ("decision", "level", "context")),
        *(sa.Column(name, sa.Integer, nullable=False) for name in ("n", "cuts")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "form_count",
        *(sa.Column(name, sa.Text, primary_key=True) for name in ("form", "words")),
        sa.Column("multiword", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("n", sa.Integer, nullable=False),
        sqlite_with_rowid=False,
    )
    op.execute(
        "INSERT OR IGNORE INTO settings VALUES ('tokenizer_prior', 1.0), ('tokenizer_power', 0.6)"
    )
