"""Adds the lemmatizer's counts, and fills them from the stored trees."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"
rebuild = True


def upgrade() -> None:
    op.create_table(
        "lemma_count",
        *_text_keys("folded", "tag", "word", "subtag", "lemma"),
        sa.Column("opens_sentence", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("n", sa.Integer, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_index("lemma_count_by_lemma", "lemma_count", ["lemma", "tag"])
    op.create_table(
        "edit_count",
        *_text_keys("part", "tag", "subtag", "context", "removed", "added"),
        sa.Column("n", sa.Integer, nullable=False),
        sqlite_with_rowid=False,
    )
    op.execute("INSERT OR IGNORE INTO settings VALUES ('lemma_prior', 2.0), ('lemma_bonus', 100.0)")


def _text_keys(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text, primary_key=True) for name in names]
