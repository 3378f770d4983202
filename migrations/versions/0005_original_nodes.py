"""Adds the tables in which the trees are searched as they were read, and fills them."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"
rebuild = True


def upgrade() -> None:
    op.create_table("original_label", *id_and_text())
    op.create_table(
        "original_word", *id_and_text(), sa.Column("normalized", sa.Text, nullable=False)
    )
    stored = "to_parent to_last to_head slot label_id start stop head_id head_position"
    op.create_table(
        "original_node",
        id_and_text()[0],
        *(sa.Column(name, sa.Integer, nullable=False) for name in stored.split()),
        sa.Column("tree_id", sa.Integer, sa.Computed("id >> 21")),
        sa.Column("parent_id", sa.Integer, sa.Computed("iif(slot, id - to_parent, 0)")),
        sa.Column("last_id", sa.Integer, sa.Computed("id + to_last")),
        sa.Column("head_node_id", sa.Integer, sa.Computed("id + to_head")),
    )


def id_and_text() -> list[sa.Column[Any]]:
    return [
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("text", sa.Text, nullable=False, unique=True),
    ]
