"""The tables for sources and normalized trees. Tables are singular; views for people are plural."""

from sqlalchemy import REAL, Column, Computed, ForeignKey, Index, Integer, MetaData, Table, Text

from hdstore.limits import ORIGINAL_NODE_BITS

metadata = MetaData()


def key(name: str, refers_to: str | None = None) -> Column[int]:
    """An integer that is part of the primary key."""
    references = [ForeignKey(refers_to)] if refers_to else []
    return Column(name, Integer, *references, primary_key=True, autoincrement=False)


def number(name: str, refers_to: str | None = None, nullable: bool = False) -> Column[int]:
    references = [ForeignKey(refers_to)] if refers_to else []
    return Column(name, Integer, *references, nullable=nullable)


def string(name: str, unique: bool = False, nullable: bool = False) -> Column[str]:
    return Column(name, Text, unique=unique, nullable=nullable)


def text_key(name: str) -> Column[str]:
    return Column(name, Text, primary_key=True)


def real(name: str) -> Column[float]:
    return Column(name, REAL, nullable=False)


def clustered(name: str, *columns: Column[int] | Column[str] | Column[float]) -> Table:
    """A table whose rows lie in the order of its key."""
    return Table(name, metadata, *columns, sqlite_with_rowid=False)


settings = Table(
    "settings",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", REAL, nullable=False),
    sqlite_with_rowid=False,
)

# What hdstore last installed. A view that differs from this is the user's, and is left alone.
installed_view = Table(
    "installed_view", metadata, Column("name", Text, primary_key=True), string("definition")
)

head_rules = Table("head_rules", metadata, key("id"), string("name"), string("text", unique=True))

treebank = Table("treebank", metadata, key("id"), string("name", unique=True), number("held_out"))

file = Table(
    "file",
    metadata,
    key("id"),
    number("treebank_id", "treebank.id"),
    number("head_rules_id", "head_rules.id"),
    string("path"),
    string("sha256", unique=True),
    Column("format", Text, nullable=False, server_default="brackets"),  # of its trees' originals
    Column("dependencies", Integer, nullable=False, server_default="0"),  # 1 for dependency trees
)

tree = Table(
    "tree",
    metadata,
    key("id"),  # rises in load order
    number("file_id", "file.id"),
    number("line"),
    string("name", nullable=True),  # the id that the file gave it
    string("original"),  # its text in the file; brackets are put on one line
    string("sentence"),  # its words as spelled, between single spaces; their own are no-break
    number("length"),
    number("root_id"),
    Index("tree_by_file", "file_id"),
)

word = Table(
    "word",
    metadata,
    key("id"),
    string("text", unique=True),  # normalized; '' heads an empty constituent
    string("folded"),
    string("shape"),
    string("casing"),
    Index("word_by_folded", "folded"),
)

label = Table("label", metadata, key("id"), string("text", unique=True))

# Three kinds: over labels (rule_child rows and a head slot), over a word, and over nothing.
rule = Table(
    "rule",
    metadata,
    key("id"),
    number("label_id", "label.id"),
    string("text"),  # 'VP -> V NP PP', 'N -> time', 'rel ->'
    number("arity"),  # child labels; 0 over a word or nothing
    number("head_slot"),  # from 1; 0 over a word or nothing
    number("word_id", "word.id", nullable=True),
    Index("rule_by_text", "text", "arity", "head_slot", unique=True),
    Index("rule_by_label", "label_id"),
    Index("rule_by_word", "word_id"),
)

rule_child = Table(
    "rule_child",
    metadata,
    key("rule_id", "rule.id"),
    key("slot"),
    number("label_id", "label.id"),
    sqlite_with_rowid=False,
)

# Ids run through each tree in preorder, so a node's descendants are id + 1 to last_id.
node = Table(
    "node",
    metadata,
    key("id"),
    number("tree_id", "tree.id"),
    number("parent_id"),  # 0 for the root
    number("last_id"),
    number("slot"),  # from 1; 0 for the root
    number("label_id", "label.id"),
    number("rule_id", "rule.id"),
    number("start"),  # words before it
    number("stop"),  # start + words under it
    number("head_id", "word.id"),  # the head word
    number("head_node_id"),  # the tag over the head word, or the empty constituent
    Index("node_by_rule", "rule_id"),  # through `rule`, this also finds a label's or word's nodes
)

# Lemmas, xpos tags, features (as JSON objects), relations and functions. The id 0 stands for none.
term = Table("term", metadata, key("id"), string("text", unique=True))

token = clustered(
    "token",
    key("tree_id"),
    key("position"),  # from 1, so that it is the `stop` of its tag
    number("node_id"),  # its tag
    number("head_position"),  # as annotated, even where the nodes show it lifted; 0 for the root
    number("relation_id"),
    number("lemma_id"),
    number("xpos_id"),
    number("features_id"),
    number("space_after"),
)

# Only for the nodes that have one of these.
node_annotation = Table(
    "node_annotation",
    metadata,
    key("node_id"),
    number("function_id"),
    number("coindex"),  # -1 for none
    number("head_slot"),  # of the child that the file marks as the head; 0 for none
)

empty_element = clustered(
    "empty_element",
    key("tree_id"),
    key("number"),  # from 1
    number("position"),  # words before it
    string("kind"),
    number("coindex", nullable=True),
    string("label"),
    string("function", nullable=True),
    number("antecedent_id", nullable=True),  # a node
)

multiword = clustered(
    "multiword", key("tree_id"), key("first"), number("last"), string("form"), number("space_after")
)

# Only for the trees whose file gives their raw text or comments.
tree_text = Table(
    "tree_text",
    metadata,
    key("tree_id"),
    string("text", nullable=True),
    string("metadata", nullable=True),  # a JSON object
)

# The trees as they were read, for searching: labels are whole, and a trace is a word.
original_label = Table("original_label", metadata, key("id"), string("text", unique=True))

original_word = Table(
    "original_word", metadata, key("id"), string("text", unique=True), string("normalized")
)

# It reads like `node`. Distances are stored in place of ids, since they take far less room.
original_node = Table(
    "original_node",
    metadata,
    key("id"),  # its tree's id, then its place in preorder in the lowest bits
    number("to_parent"),
    number("to_last"),
    number("to_head"),
    number("slot"),
    number("label_id"),
    number("start"),
    number("stop"),
    number("head_id"),  # in original_word; 0 for none
    number("head_position"),  # of the head word in `token`; 0 for a trace
    Column("tree_id", Integer, Computed(f"id >> {ORIGINAL_NODE_BITS}")),
    Column("parent_id", Integer, Computed("iif(slot, id - to_parent, 0)")),
    Column("last_id", Integer, Computed("id + to_last")),
    Column("head_node_id", Integer, Computed("id + to_head")),
)

# Events are kept for counted trees only, and clustered by head word.
rule_event = Table(
    "rule_event",
    metadata,
    key("head_id"),
    key("rule_id"),
    key("node_id"),
    sqlite_with_rowid=False,
)

dependency = Table(
    "dependency",
    metadata,
    key("head_id"),
    key("dependent_id"),
    key("rule_id"),
    key("slot"),
    key("node_id"),  # the dependent child
    sqlite_with_rowid=False,
)
