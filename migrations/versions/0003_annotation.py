"""Adds the tables for all that a treebank says, and fills them from the stored originals."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"
rebuild = True


def upgrade() -> None:
    op.add_column("file", sa.Column("format", sa.Text, nullable=False, server_default="brackets"))
    op.add_column("file", sa.Column("dependencies", sa.Integer, nullable=False, server_default="0"))
    op.create_table("term", key("id"), sa.Column("text", sa.Text, nullable=False, unique=True))
    op.create_table(
        "token",
        key("tree_id"),
        key("position"),
        *numbers("node_id head_position relation_id lemma_id xpos_id features_id space_after"),
        sqlite_with_rowid=False,
    )
    op.create_table("node_annotation", key("node_id"), *numbers("function_id coindex head_slot"))
    op.create_table(
        "empty_element",
        key("tree_id"),
        key("number"),
        *numbers("position"),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("coindex", sa.Integer),
        sa.Column("label", sa.Text, nullable=False),
        sa.Column("function", sa.Text),
        sa.Column("antecedent_id", sa.Integer),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "multiword",
        key("tree_id"),
        key("first"),
        *numbers("last"),
        sa.Column("form", sa.Text, nullable=False),
        *numbers("space_after"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "tree_text", key("tree_id"), sa.Column("text", sa.Text), sa.Column("metadata", sa.Text)
    )


def key(name: str) -> sa.Column[Any]:
    return sa.Column(name, sa.Integer, primary_key=True, autoincrement=False)


def numbers(names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.Integer, nullable=False) for name in names.split()]
