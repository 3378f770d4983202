"""The first format: treebanks, their normalized trees, the models' counts, and grammars."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

SETTINGS: dict[str, float] = {}


def upgrade() -> None:
    op.execute("PRAGMA application_id = 0x68647374")
    create_core_tables()
    create_grammar_tables()
    op.bulk_insert(
        sa.table("settings", sa.column("name"), sa.column("value")),
        [{"name": name, "value": value} for name, value in SETTINGS.items()],
    )


def create_core_tables() -> None:
    op.create_table(
        "settings",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("value", sa.REAL, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "installed_view", sa.Column("name", sa.Text, primary_key=True), string("definition")
    )
    op.create_table(
        "head_rules",
        key("id"),
        string("name"),
        sa.Column("text", sa.Text, nullable=False, unique=True),
    )
    op.create_table(
        "treebank",
        key("id"),
        sa.Column("name", sa.Text, nullable=False, unique=True),
        number("held_out"),
    )
    op.create_table(
        "file",
        key("id"),
        number("treebank_id", "treebank.id"),
        number("head_rules_id", "head_rules.id"),
        string("path"),
        sa.Column("sha256", sa.Text, nullable=False, unique=True),
    )
    op.create_table(
        "tree",
        key("id"),
        number("file_id", "file.id"),
        number("line"),
        sa.Column("name", sa.Text),
        string("original"),
        string("sentence"),
        number("length"),
        number("root_id"),
    )
    op.create_index("tree_by_file", "tree", ["file_id"])
    op.create_table(
        "word",
        key("id"),
        sa.Column("text", sa.Text, nullable=False, unique=True),
        string("folded"),
        string("shape"),
        string("casing"),
    )
    op.create_index("word_by_folded", "word", ["folded"])
    op.create_table("label", key("id"), sa.Column("text", sa.Text, nullable=False, unique=True))
    op.create_table(
        "rule",
        key("id"),
        number("label_id", "label.id"),
        string("text"),
        number("arity"),
        number("head_slot"),
        sa.Column("word_id", sa.Integer, sa.ForeignKey("word.id")),
    )
    op.create_index("rule_by_label", "rule", ["label_id"])
    op.create_index("rule_by_text", "rule", ["text", "arity", "head_slot"], unique=True)
    op.create_index("rule_by_word", "rule", ["word_id"])
    op.create_table(
        "rule_child",
        key("rule_id", "rule.id"),
        key("slot"),
        number("label_id", "label.id"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "node",
        key("id"),
        number("tree_id", "tree.id"),
        number("parent_id"),
        number("last_id"),
        number("slot"),
        number("label_id", "label.id"),
        number("rule_id", "rule.id"),
        number("start"),
        number("stop"),
        number("head_id", "word.id"),
        number("head_node_id"),
    )
    op.create_index("node_by_rule", "node", ["rule_id"])
    op.create_table(
        "rule_event", key("head_id"), key("rule_id"), key("node_id"), sqlite_with_rowid=False
    )
    op.create_table(
        "dependency",
        key("head_id"),
        key("dependent_id"),
        key("rule_id"),
        key("slot"),
        key("node_id"),
        sqlite_with_rowid=False,
    )


def create_grammar_tables() -> None:
    op.create_table(
        "grammar",
        key("id"),
        sa.Column("name", sa.Text, nullable=False, unique=True),
        string("start"),
    )
    op.create_table(
        "production",
        key("id"),
        number("grammar_id", "grammar.id"),
        string("lhs"),
        sa.Column("p", sa.REAL, nullable=False),
        sa.Column("shape", sa.Text),
    )
    op.create_index("production_by_grammar", "production", ["grammar_id", "lhs"])
    op.create_table(
        "production_child",
        key("production_id", "production.id"),
        key("slot"),
        string("symbol"),
        number("is_word"),
        sqlite_with_rowid=False,
    )


def key(name: str, *refers_to: str) -> sa.Column[int]:
    references = map(sa.ForeignKey, refers_to)
    return sa.Column(name, sa.Integer, *references, primary_key=True, autoincrement=False)


def number(name: str, *refers_to: str) -> sa.Column[int]:
    return sa.Column(name, sa.Integer, *map(sa.ForeignKey, refers_to), nullable=False)


def string(name: str) -> sa.Column[str]:
    return sa.Column(name, sa.Text, nullable=False)
