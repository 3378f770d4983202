"""Gives each count of the markov model its level, and adds the weight of one kind of evidence."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

KEY = ("given_id", "word_id", "context_id", "outcome", "level_id")


def upgrade() -> None:
    op.execute("""
        CREATE TEMP TABLE markov_count_with_level AS
        SELECT seen.given_id, seen.word_id, seen.context_id, seen.outcome, context.level_id, seen.n
        FROM markov_count AS seen
        CROSS JOIN markov_context AS context ON seen.context_id = context.id
    """)
    op.drop_table("markov_count")
    op.create_table(
        "markov_count",
        *(sa.Column(name, sa.Integer, primary_key=True, autoincrement=False) for name in KEY),
        sa.Column("n", sa.Integer, nullable=False),
        sqlite_with_rowid=False,
    )
    op.execute("INSERT INTO markov_count SELECT * FROM temp.markov_count_with_level")
    op.execute("DROP TABLE temp.markov_count_with_level")
    op.execute("INSERT OR IGNORE INTO settings VALUES ('markov_edge_word_power', 0.8)")
