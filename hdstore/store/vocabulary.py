"""Gives words, labels and rules their ids, storing each the first time that it is seen."""

import sqlite3
from collections.abc import Iterable, Sequence

import numpy as np

from hdstore.resources import query_text
from hdstore.store.bulk import as_json
from hdstore.store.corpus import rule_text
from hdstore.store.nodes import Integers
from hdstore.text.words import normalize
from hdstore.trees.heads import HeadRules

# A label over a word as spelled, or over child labels (none, for an empty constituent).
Production = tuple[str, str | tuple[str, ...]]

_RuleKey = tuple[str, int, int]  # text, arity, head slot

_STORED_RULES = """
    SELECT rule.text, rule.arity, rule.head_slot, rule.id
    FROM json_each(?) AS wanted CROSS JOIN rule ON rule.text = wanted.value
"""


class Vocabulary:
    """Looks up only what it is asked for, so neither time nor memory grows with the store."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def rules(self, productions: Sequence[Production], heads: HeadRules) -> Integers:
        """A row for each: rule id, label id, arity, head slot, word id, whether it has a word.

        The word id is that of '' for an empty constituent, and 0 for a rule over labels.
        """
        keys: list[_RuleKey] = []
        words: list[str | None] = []
        for label, below in productions:
            if isinstance(below, str):
                word = normalize(below)
                keys.append((rule_text(label, (word,)), 0, 0))
                words.append(word)
            else:
                head_slot = heads.head_index(label, below) + 1 if below else 0
                keys.append((rule_text(label, below), len(below), head_slot))
                words.append(None if below else "")

        labels = self._label_ids(label for label, _ in productions)
        word_ids = self._word_ids(word for word in words if word is not None)
        stored = self._connection.execute(_STORED_RULES, [as_json(key[0] for key in keys)])
        rule_ids = {(text, arity, head_slot): id_ for text, arity, head_slot, id_ in stored}
        next_id = next_id_of(self._connection, "rule")
        rows, new_rules, new_children = [], [], []
        for (label, below), key, head in zip(productions, keys, words, strict=True):
            word_id = 0 if head is None else word_ids[head]
            if key not in rule_ids:
                rule_ids[key] = rule_id = next_id + len(new_rules)
                new_rules.append((rule_id, labels[label], *key, word_id if head else None))
                if head is None:
                    new_children += [(rule_id, i, labels[c]) for i, c in enumerate(below, start=1)]
            rows.append((rule_ids[key], labels[label], key[1], key[2], word_id, bool(head)))
        self._connection.executemany(
            "INSERT INTO rule (id, label_id, text, arity, head_slot, word_id) "
            "VALUES (?, ?, ?, ?, ?, ?)",
            new_rules,
        )
        self._connection.executemany(
            "INSERT INTO rule_child (rule_id, slot, label_id) VALUES (?, ?, ?)", new_children
        )
        return np.array(rows, dtype=np.int64)

    def _label_ids(self, labels: Iterable[str]) -> dict[str, int]:
        wanted = list(dict.fromkeys(labels))
        self._connection.execute(
            "INSERT OR IGNORE INTO label (text) SELECT value FROM json_each(?)", [as_json(wanted)]
        )
        return self._stored_ids("label", wanted)

    def _word_ids(self, words: Iterable[str]) -> dict[str, int]:
        wanted = list(dict.fromkeys(words))
        ids = self._stored_ids("word", wanted)
        new = [word for word in wanted if word not in ids]
        self._connection.execute(
            f"INSERT INTO word (text, folded, shape, casing)\n{query_text('lookups/word_shapes')}",
            {"words": as_json((word, word.lower()) for word in new)},
        )
        return ids | self._stored_ids("word", new)

    def _stored_ids(self, table: str, texts: list[str]) -> dict[str, int]:
        statement = f"SELECT text, {table}.id FROM json_each(?) CROSS JOIN {table} ON text = value"
        return dict(self._connection.execute(statement, [as_json(texts)]))


def next_id_of(connection: sqlite3.Connection, table: str) -> int:
    return int(connection.execute(f"SELECT coalesce(max(id), 0) + 1 FROM {table}").fetchone()[0])


def remove_unused(connection: sqlite3.Connection) -> None:
    """Deletes the rules, words and labels that no stored tree has any longer."""
    for statement in (
        "DELETE FROM rule WHERE NOT EXISTS (SELECT 1 FROM node WHERE node.rule_id = rule.id)",
        "DELETE FROM rule_child WHERE rule_id NOT IN (SELECT id FROM rule)",
        "DELETE FROM label WHERE NOT EXISTS (SELECT 1 FROM rule WHERE rule.label_id = label.id)",
        # The word '' stays while there is an empty constituent for it to head.
        "DELETE FROM word WHERE NOT EXISTS (SELECT 1 FROM rule WHERE rule.word_id = word.id) AND "
        "(text != '' OR NOT EXISTS (SELECT 1 FROM rule WHERE word_id IS NULL AND arity = 0))",
    ):
        connection.execute(statement)
