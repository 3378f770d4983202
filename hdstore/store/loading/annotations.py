"""Works out the rows that hold what a treebank says beyond its cleaned trees."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import count
from typing import Any

import numpy as np
from sqlalchemy import Table

from hdstore.store import schema
from hdstore.store.loading.nodes import Integers, side_by_side, word_arcs
from hdstore.store.loading.vocabulary import look_up
from hdstore.store.sqlite.bulk import insert_integers
from hdstore.trees.annotation import NO_ANNOTATION, Annotation, Sentence, parse_feats

Rows = Integers | list[tuple[Any, ...]]

# The first column of each is the id of a tree or, in `node_annotation`, of a node.
ANNOTATION_TABLES = (
    schema.token,
    schema.node_annotation,
    schema.empty_element,
    schema.multiword,
    schema.tree_text,
)
_ROOT_RELATION = "root"


class Annotations:
    """What is said of the trees of one batch, whose nodes are numbered from 0 in preorder."""

    def __init__(self) -> None:
        self.distinct: dict[Annotation, int] = defaultdict(count(1).__next__, {NO_ANNOTATION: 0})
        self.of_node: dict[int, int] = {}  # a number in `distinct`, for each node that has one
        self._elements: list[tuple[Any, ...]] = []
        self._multiwords: list[tuple[Any, ...]] = []
        self._texts: list[tuple[Any, ...]] = []
        self._no_space_after: list[int] = []  # words, numbered through the batch from 0
        self._words = 0

    def add(self, tree_id: int, sentence: Sentence, words: int) -> None:
        for number, element in enumerate(sentence.empty_elements, start=1):
            self._elements.append((tree_id, number, *element))
        for multiword in sentence.multiwords:
            self._multiwords.append((tree_id, *multiword))
        if sentence.text is not None or sentence.metadata:
            metadata = _as_json(dict(sentence.metadata)) if sentence.metadata else None
            self._texts.append((tree_id, sentence.text, metadata))
        for position in sentence.no_space_after:
            self._no_space_after.append(self._words + position - 1)
        self._words += words

    def rows(
        self,
        connection: sqlite3.Connection,
        nodes: Integers,
        labels: Sequence[str] | None,
        store_terms: bool,
    ) -> dict[Table, Rows]:
        """The rows of each table. `labels` is given for dependency trees: each node's."""
        said = [_terms(annotation) for annotation in self.distinct]
        texts = [text for terms in said for text in terms if text]
        column = dict(zip(schema.node.columns.keys(), nodes.T, strict=True))
        tags, parents, highest, head_positions = word_arcs(column)
        relations = [labels[parent] for parent in parents.tolist()] if labels else [_ROOT_RELATION]
        ids = _term_ids(connection, [*texts, *relations], store_terms)

        which = np.zeros(len(nodes), np.int64)
        which[list(self.of_node)] = list(self.of_node.values())
        function, lemma, xpos, features = np.array([[ids[t] for t in terms] for terms in said]).T
        governor = np.array([-1 if one.governor is None else one.governor for one in self.distinct])
        word = which[tags]
        head_positions = np.where(governor[word] < 0, head_positions, governor[word])
        if labels:
            relation = np.array([ids[text] for text in relations])
        else:
            relation = np.where(head_positions, function[which[highest]], ids[_ROOT_RELATION])
        space_after = np.ones_like(tags)
        space_after[self._no_space_after] = 0
        place = column["tree_id"][tags], column["stop"][tags], column["id"][tags]
        token = (*place, head_positions, relation, lemma[word], xpos[word], features[word])

        coindex = np.array([-1 if one.coindex is None else one.coindex for one in self.distinct])
        head_slot = np.array([0 if one.head is None else one.head + 1 for one in self.distinct])
        marked = np.flatnonzero(((function > 0) | (coindex >= 0) | (head_slot > 0))[which])
        marks = (one[which[marked]] for one in (function, coindex, head_slot))
        node_annotation = np.column_stack((column["id"][marked], *marks))
        return {
            schema.token: side_by_side(*token, space_after),
            schema.node_annotation: node_annotation,
            schema.empty_element: self._element_rows(column["tree_id"][marked], node_annotation),
            schema.multiword: self._multiwords,
            schema.tree_text: self._texts,
        }

    def _element_rows(self, tree_ids: Integers, marked: Integers) -> list[tuple[Any, ...]]:
        """Where several nodes bear an index, the first is the antecedent."""
        indexed = np.column_stack((tree_ids, marked[:, 2], marked[:, 0]))[marked[:, 2] >= 0]
        antecedents = {(tree, coindex): node for tree, coindex, node in indexed[::-1].tolist()}
        return [(*row, antecedents.get((row[0], row[4]))) for row in self._elements]


def insert_annotations(connection: sqlite3.Connection, rows: dict[Table, Rows]) -> None:
    for table, values in rows.items():
        if isinstance(values, np.ndarray):
            insert_integers(connection, table, values)
        else:
            marks = ", ".join("?" * len(table.columns))
            columns = ", ".join(table.columns.keys())
            connection.executemany(f"INSERT INTO {table.name} ({columns}) VALUES ({marks})", values)


def delete_annotations(
    connection: sqlite3.Connection, tree_ids: Sequence[int], node_ranges: Sequence[tuple[int, int]]
) -> None:
    for table in ANNOTATION_TABLES:
        ranges = (
            node_ranges if table is schema.node_annotation else zip(tree_ids, tree_ids, strict=True)
        )
        connection.executemany(f"DELETE FROM {rows_between(table)}", ranges)


def rows_between(table: Table) -> str:
    return f"{table.name} WHERE {table.columns[0].name} BETWEEN ? AND ?"


def _term_ids(
    connection: sqlite3.Connection, texts: list[str], store: bool
) -> dict[str | None, int]:
    """None has the id 0, as has a term that is not stored."""
    ids = look_up(connection, "term", texts)
    if store and (new := [text for text, term_id in ids.items() if not term_id]):
        connection.executemany("INSERT INTO term (text) VALUES (?)", zip(new))
        ids |= look_up(connection, "term", new)
    return dict([(None, 0), *ids.items()])


def _terms(annotation: Annotation) -> tuple[str | None, ...]:
    texts = annotation.function, annotation.lemma, annotation.xpos, _features(annotation.feats)
    return tuple(text or None for text in texts)


@lru_cache(maxsize=10_000)
def _features(feats: str | None) -> str | None:
    return _as_json(features) if (features := parse_feats(feats)) else None


def _as_json(entries: object) -> str:
    return json.dumps(entries, ensure_ascii=False, separators=(",", ":"))
