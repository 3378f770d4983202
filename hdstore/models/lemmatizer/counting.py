"""Keeps the counts of lemmas and of edits in step with the counted dependency trees."""

import json
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from sqlalchemy import Connection

from hdstore.models.lemmatizer.edits import CAPITALS, contexts, edit_rule, fold, subtag
from hdstore.models.lemmatizer.schema import edit_count, lemma_count
from hdstore.models.text_counts import TreeCounter, add_rows, differing_keys, tree_ranges
from hdstore.store.loading.nodes import Integers
from hdstore.store.sqlite.connections import driver

# A treebank without lemmas still seems to give one to the word `_`.
_LEMMAS = """
    WITH seen AS (
        SELECT rule_id, lemma_id, xpos_id, features_id, position = 1 AS opens, count(*) AS n
        FROM file CROSS JOIN tree ON tree.file_id = file.id
        CROSS JOIN token ON token.tree_id = tree.id CROSS JOIN node ON node.id = token.node_id
        WHERE file.dependencies AND tree.id BETWEEN ? AND ? AND lemma_id
        GROUP BY 1, 2, 3, 4, 5
    )
    SELECT label.text, word.text, xpos.text, features.text, lemma.text, opens, n
    FROM seen CROSS JOIN rule ON rule.id = rule_id
    CROSS JOIN label ON label.id = rule.label_id CROSS JOIN word ON word.id = rule.word_id
    CROSS JOIN term AS lemma ON lemma.id = lemma_id AND lemma.text != '_'
    LEFT JOIN term AS xpos ON xpos.id = xpos_id
    LEFT JOIN term AS features ON features.id = features_id
"""
_STORED = """
    SELECT n FROM lemma_count
    WHERE (folded, tag, word, subtag, lemma, opens_sentence) = (?, ?, ?, ?, ?, ?)
"""

Key = tuple[Any, ...]


class LemmaCounter(TreeCounter):
    """Moves the counts by `sign` for each of the trees' words."""

    def finish(self) -> None:
        raw, trees, self._trees = self._connection, self._trees, []
        if not (lemmas := _lemmas(raw, trees)):
            return
        # Edits are counted as a row of `lemma_count` comes or goes.
        changed = [
            key
            for key, n in lemmas.items()
            if raw.execute(_STORED, key).fetchone() == (None if self._sign > 0 else (n,))
        ]
        add_rows(raw, lemma_count, _rows(lemmas, self._sign))
        add_rows(raw, edit_count, _rows(Counter(_edits(changed)), self._sign))

    @staticmethod
    def clear(connection: Connection) -> None:
        for table in lemma_count, edit_count:
            connection.execute(table.delete())

    @staticmethod
    def discrepancies(connection: Connection, counted: Iterable[Integers]) -> Iterator[str]:
        raw = driver(connection)
        lemmas = _lemmas(raw, tree_ranges(counted))
        for table, counts in (lemma_count, lemmas), (edit_count, Counter(_edits(lemmas))):
            if keys := differing_keys(raw, table, _rows(counts)):
                yield f"{table.name}: rows that differ from the trees' lemmas: {keys:,}"


def _lemmas(connection: sqlite3.Connection, trees: list[tuple[int, int]]) -> Counter[Key]:
    subtag_of = cache(lambda xpos, features: subtag(xpos, json.loads(features or "{}")))
    lemmas: Counter[Key] = Counter()
    for between in trees:
        for tag, word, xpos, features, lemma, opens, n in connection.execute(_LEMMAS, between):
            lemmas[fold(word), tag, word, subtag_of(xpos, features), lemma, opens] += n
    return lemmas


def _edits(lemmas: Iterable[Key]) -> Iterator[Key]:
    for _, tag, word, its_subtag, lemma, opens_sentence in lemmas:
        rule = edit_rule(word, lemma)
        for part, chain in contexts(word, opens_sentence).items():
            removed, added = rule[part]
            for context in chain:
                yield part, tag, "", context, removed, added
                if its_subtag and context and part != CAPITALS:
                    yield part, tag, its_subtag, context, removed, added


def _rows(counts: Counter[Key], sign: int = 1) -> list[Key]:
    return [(*key, sign * n) for key, n in counts.items()]
