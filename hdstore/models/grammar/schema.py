"""The tables for imported grammars. Their symbols are text, apart from the treebanks' words."""

from sqlalchemy import REAL, Column, Index, Table

from hdstore.store.schema import key, metadata, number, string

DEFAULT_SETTINGS: dict[str, float] = {}

grammar = Table("grammar", metadata, key("id"), string("name", unique=True), string("start"))

production = Table(
    "production",
    metadata,
    key("id"),  # rises in the order of the grammar's file
    number("grammar_id", "grammar.id"),
    string("lhs"),
    Column("p", REAL, nullable=False),
    string("shape", nullable=True),  # what it adds to a tree, if not `lhs` over its children
    Index("production_by_grammar", "grammar_id", "lhs"),
)

production_child = Table(
    "production_child",
    metadata,
    key("production_id", "production.id"),
    key("slot"),  # from 1
    string("symbol"),
    number("is_word"),
    sqlite_with_rowid=False,
)
