"""Gives words, labels and rules their ids, storing each the first time that it is seen."""

import sqlite3
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from hdstore.resources import query_text
from hdstore.store.corpus import rule_text
from hdstore.store.loading.nodes import Integers
from hdstore.store.sqlite.bulk import as_json
from hdstore.text.words import normalize
from hdstore.trees.heads import HeadRules

# A label over a word as spelled, or over child labels (none, for an empty constituent).
# Last is the index of the head child, or None where the head rules choose it.
Production = tuple[str, str | tuple[str, ...], int | None]

_STORED_RULES = """
    SELECT rule.text, rule.arity, rule.head_slot, rule.id
    FROM json_each(?) AS wanted CROSS JOIN rule ON rule.text = wanted.value
"""

# The rows of each table that no stored tree needs, in the order in which they can be deleted.
UNUSED = {
    "rule": "NOT EXISTS (SELECT 1 FROM node WHERE node.rule_id = rule.id)",
    "rule_child": "rule_id NOT IN (SELECT id FROM rule)",
    "label": "NOT EXISTS (SELECT 1 FROM rule WHERE rule.label_id = label.id)",
    # The word '' stays while there is an empty constituent for it to head.
    "word": """
        NOT EXISTS (SELECT 1 FROM rule WHERE rule.word_id = word.id)
        AND (text != '' OR NOT EXISTS (SELECT 1 FROM rule WHERE word_id IS NULL AND arity = 0))
    """,
    "original_label": "id NOT IN (SELECT label_id FROM original_node)",
    "original_word": "id NOT IN (SELECT head_id FROM original_node WHERE NOT to_last)",
    "term": """
        id NOT IN (SELECT function_id FROM node_annotation)
        AND id NOT IN (SELECT relation_id FROM token WHERE relation_id)
        AND id NOT IN (SELECT lemma_id FROM token WHERE lemma_id)
        AND id NOT IN (SELECT xpos_id FROM token WHERE xpos_id)
        AND id NOT IN (SELECT features_id FROM token WHERE features_id)
    """,
}


class Rule(NamedTuple):
    """A production as the store sees it: with its word normalized, or its head chosen."""

    key: tuple[str, int, int]  # text, arity and head slot, which together are unique
    label: str
    children: tuple[str, ...]
    word: str | None  # '' for an empty constituent; None over labels


def headed_rules(productions: Iterable[Production], heads: HeadRules) -> list[Rule]:
    rules = []
    for label, below, head in productions:
        if isinstance(below, str):
            word = normalize(below)
            rules.append(Rule((rule_text(label, (word,)), 0, 0), label, (), word))
        elif below:
            head = heads.head_index(label, below) if head is None else head
            key = rule_text(label, below), len(below), head + 1
            rules.append(Rule(key, label, below, None))
        else:
            rules.append(Rule((rule_text(label, ()), 0, 0), label, (), ""))
    return rules


class Vocabulary:
    """The ids of some rules, and of their labels and words.

    It looks up only those, so neither its time nor its memory grows with the store.
    """

    def __init__(self, connection: sqlite3.Connection, rules: Sequence[Rule]) -> None:
        self._connection = connection
        self._rules = rules
        self._labels = look_up(self._connection, "label", (rule.label for rule in rules))
        self._words = look_up(
            self._connection, "word", (rule.word for rule in rules if rule.word is not None)
        )
        stored = connection.execute(_STORED_RULES, [as_json(rule.key[0] for rule in rules)])
        self._rule_ids = {(text, arity, slot): rule_id for text, arity, slot, rule_id in stored}

    def store_new(self) -> None:
        """Stores the labels, words and rules that are not stored yet."""
        labels = [label for label, label_id in self._labels.items() if not label_id]
        self._connection.executemany("INSERT INTO label (text) VALUES (?)", zip(labels))
        self._labels |= look_up(self._connection, "label", labels)

        words = [word for word, word_id in self._words.items() if not word_id]
        self._connection.execute(
            f"INSERT INTO word (text, folded, shape, casing)\n{query_text('lookups/word_shapes')}",
            word_shape_parameters(words),
        )
        self._words |= look_up(self._connection, "word", words)

        first_id = next_id_of(self._connection, "rule")
        rules: list[tuple[object, ...]] = []
        children = []
        for key, label, below, word in self._rules:
            if key not in self._rule_ids:
                self._rule_ids[key] = rule_id = first_id + len(rules)
                word_id = self._words[word] if word else None
                rules.append((rule_id, self._labels[label], *key, word_id))
                for slot, child in enumerate(below, start=1):
                    children.append((rule_id, slot, self._labels[child]))
        self._connection.executemany(
            "INSERT INTO rule (id, label_id, text, arity, head_slot, word_id) "
            "VALUES (?, ?, ?, ?, ?, ?)",
            rules,
        )
        self._connection.executemany(
            "INSERT INTO rule_child (rule_id, slot, label_id) VALUES (?, ?, ?)", children
        )

    def rule_rows(self) -> Integers:
        """A row a rule: its id, label id, arity, head slot, word id, and 1 if it has a word.

        Whatever is not stored has the id 0, as has the word of a rule over labels.
        """
        rule_ids, labels, words = self._rule_ids, self._labels, self._words
        rows = [
            (
                rule_ids.get(key, 0),
                labels[label],
                *key[1:],
                0 if word is None else words[word],
                bool(word),
            )
            for key, label, _, word in self._rules
        ]
        return np.array(rows, dtype=np.int64)


def look_up(connection: sqlite3.Connection, table: str, texts: Iterable[str]) -> dict[str, int]:
    """The id of each text in `table`, or 0."""
    ids = dict.fromkeys(texts, 0)
    statement = f"SELECT text, {table}.id FROM json_each(?) CROSS JOIN {table} ON text = value"
    ids.update(connection.execute(statement, [as_json(ids)]))
    return ids


def word_shape_parameters(words: Iterable[str]) -> dict[str, str]:
    return {"words": as_json((word, word.lower()) for word in words)}


def next_id_of(connection: sqlite3.Connection, table: str) -> int:
    return int(connection.execute(f"SELECT coalesce(max(id), 0) + 1 FROM {table}").fetchone()[0])


def remove_unused(connection: sqlite3.Connection) -> None:
    for table, condition in UNUSED.items():
        connection.execute(f"DELETE FROM {table} WHERE {condition}")
