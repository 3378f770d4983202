"""The first format: treebanks, their normalized trees, the models' counts, and grammars."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

SETTINGS: dict[str, float] = {
    "exact_discount": 0.75,
    "exact_backoff": 2.0,
    "exact_rare_count": 2.0,
    "exact_class_words": 20.0,
    "exact_open_tag_words": 200.0,
    "exact_open_tag_share": 0.2,
    "markov_head_discount": 0.75,
    "markov_head_strength": 2.0,
    "markov_sibling_discount": 0.75,
    "markov_sibling_strength": 2.5,
    "markov_tag_discount": 0.75,
    "markov_tag_strength": 3.0,
    "markov_word_discount": 0.9,
    "markov_word_strength": 5.0,
    "markov_lexicon_discount": 0.5,
    "markov_lexicon_strength": 0.3,
    "markov_casing_discount": 0.5,
    "markov_casing_strength": 1.0,
    "markov_coarse_sibling_discount": 0.5,
    "markov_coarse_sibling_strength": 0.0,
    "markov_tag_before_strength": 1.0,
    "markov_tag_before_head_strength": 1.0,
    "markov_tag_after_strength": 1.0,
    "markov_class_0": 0.002,
    "markov_class_1": 0.03,
    "markov_class_2": 0.07,
    "markov_class_3": 0.2,
    "markov_class_4": 0.3,
    "markov_class_5": 0.4,
}


def upgrade() -> None:
    op.execute("PRAGMA application_id = 0x68647374")
    create_core_tables()
    create_exact_tables()
    create_markov_tables()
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


def create_exact_tables() -> None:
    op.create_table("ptop_count", key("head_id"), number("n"), sqlite_with_rowid=False)
    op.create_table(
        "p1_count",
        key("head_id"),
        key("label_id"),
        key("rule_id"),
        number("n"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "p1_context",
        key("head_id"),
        key("label_id"),
        number("n"),
        number("kinds"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "p2_count",
        key("head_id"),
        key("dependent_id"),
        key("rule_id"),
        key("slot"),
        number("n"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "p2_context",
        key("head_id"),
        key("rule_id"),
        key("slot"),
        number("n"),
        number("kinds"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "slot_count",
        key("dependent_id"),
        key("rule_id"),
        key("slot"),
        number("n"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "slot_context",
        key("rule_id"),
        key("slot"),
        number("n"),
        number("kinds"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "child_count",
        key("head_id"),
        key("dependent_id"),
        key("label_id"),
        number("n"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "child_context",
        key("head_id"),
        key("label_id"),
        number("n"),
        number("kinds"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "leaf_count", key("word_id"), key("tag_id"), number("n"), sqlite_with_rowid=False
    )
    op.create_table(
        "leaf_context", key("tag_id"), number("n"), number("kinds"), sqlite_with_rowid=False
    )
    op.create_table(
        "rule_tag_count",
        key("label_id"),
        key("rule_id"),
        key("tag_id"),
        number("n"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "rule_parent_count",
        key("label_id"),
        key("parent_label_id"),
        key("rule_id"),
        number("n"),
        sqlite_with_rowid=False,
    )


def create_markov_tables() -> None:
    op.create_table(
        "markov_level",
        key("id"),
        string("factor"),
        string("features"),
        number("lexical"),
        sa.Column("counted_from", sa.Integer),
        sa.Column("discount_setting", sa.Text),
        sa.Column("strength_setting", sa.Text),
    )
    op.create_table(
        "markov_symbol", key("id"), string("label"), string("marks"), number("is_tag"), number("n")
    )
    op.create_table(
        "markov_word",
        key("id"),
        sa.Column("text", sa.Text, nullable=False, unique=True),
        string("class"),
        number("tags"),
    )
    op.create_table(
        "markov_context",
        key("id"),
        number("level_id"),
        number("label"),
        number("parent"),
        number("head_child"),
        number("head_tag"),
        number("side"),
        number("previous"),
        number("reach"),
        number("brackets"),
        number("sibling"),
        number("tag"),
        number("initial"),
    )
    op.create_table(
        "markov_count",
        key("given_id"),
        key("word_id"),
        key("context_id"),
        key("outcome"),
        number("n"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "markov_total",
        key("given_id"),
        key("context_id"),
        key("level_id"),
        number("n"),
        number("outcomes"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "markov_class",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("parent", sa.Text),
        number("depth"),
        number("n"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "markov_class_count",
        sa.Column("class", sa.Text, primary_key=True),
        key("tag_id"),
        number("n"),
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
