"""The count tables of the `pcfg`, `parent`, `headdep` and `headhead` models.

A `_count` row is a distinct event. A `_context` row holds the total `n` of the events that share a
context, and how many `kinds` of event they are. A leaf is a node over a word or over nothing, and
its label is the tag of that word.
"""

from sqlalchemy import Table

from hdstore.store.schema import key, metadata, number

DEFAULT_SETTINGS: dict[str, float] = {
    "exact_discount": 0.75,
    "exact_backoff": 2.0,
    "exact_rare_count": 2.0,
    "exact_class_words": 20.0,
    "exact_open_tag_words": 200.0,
    "exact_open_tag_share": 0.2,
}


def _counts(name: str, *keys: str) -> Table:
    return Table(f"{name}_count", metadata, *map(key, keys), number("n"), sqlite_with_rowid=False)


def _contexts(name: str, *keys: str) -> Table:
    totals = number("n"), number("kinds")
    return Table(f"{name}_context", metadata, *map(key, keys), *totals, sqlite_with_rowid=False)


ptop_count = _counts("ptop", "head_id")

p1_count = _counts("p1", "head_id", "label_id", "rule_id")
p1_context = _contexts("p1", "head_id", "label_id")

p2_count = _counts("p2", "head_id", "dependent_id", "rule_id", "slot")
p2_context = _contexts("p2", "head_id", "rule_id", "slot")

# p2 without the head word.
slot_count = _counts("slot", "dependent_id", "rule_id", "slot")
slot_context = _contexts("slot", "rule_id", "slot")

# Every child, the head child too, by its label and its parent's head word.
child_count = _counts("child", "head_id", "dependent_id", "label_id")
child_context = _contexts("child", "head_id", "label_id")

leaf_count = _counts("leaf", "word_id", "tag_id")
leaf_context = _contexts("leaf", "tag_id")

# In these two, rule_id is 0 for a leaf, whatever its word. parent_label_id is 0 for a root.
rule_tag_count = _counts("rule_tag", "label_id", "rule_id", "tag_id")
rule_parent_count = _counts("rule_parent", "label_id", "parent_label_id", "rule_id")
