"""Turns trees into rows, a batch at a time, so that memory stays flat."""

import sqlite3
from collections import Counter, defaultdict
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, Table

from hdstore.progress import Reporter
from hdstore.store import schema
from hdstore.store.corpus import Origin
from hdstore.store.loading.annotations import Annotations, Rows, insert_annotations
from hdstore.store.loading.counting import BATCH_NODES, Counts, ModelTables
from hdstore.store.loading.nodes import Integers, node_rows
from hdstore.store.loading.originals import ORIGINAL_NODE, Originals
from hdstore.store.loading.vocabulary import Production, Vocabulary, headed_rules, next_id_of
from hdstore.store.sqlite.bulk import insert_integers, sorting_in_small_runs
from hdstore.store.sqlite.connections import driver
from hdstore.trees.annotation import Sentence
from hdstore.trees.heads import Choice, tag_index
from hdstore.trees.reading import as_brackets
from hdstore.trees.tree import Tree, unbroken


class TreeRow(NamedTuple):
    """The columns of `tree` that are derived from the tree as read."""

    sentence: str
    length: int
    root_id: int


class Batch:
    """Trees of one origin, each held as just its productions in preorder, and its annotation."""

    def __init__(self, origin: Origin) -> None:
        self.origin = origin
        self.productions: dict[Production, int] = defaultdict(count().__next__)
        self._uses: list[int] = []  # for each node, the number of its production
        self._trees: list[tuple[int, int, int]] = []  # id, number of nodes, root's id
        self._annotations = Annotations()
        self.originals = Originals()

    def __len__(self) -> int:
        return len(self._uses)

    def accepts(self, origin: Origin) -> bool:
        return origin == self.origin and len(self) < BATCH_NODES

    def add(self, tree_id: int, sentence: Sentence, original: str, root_id: int) -> TreeRow:
        """The tree must be cleaned, so that a word is always the one child of a tag."""
        productions, uses = self.productions, self._uses
        distinct, annotated = self._annotations.distinct, self._annotations.of_node
        dependencies = self.origin.format.dependencies
        size_before = len(uses)
        words = []
        pending = [sentence.tree]
        while pending:
            node, head = pending.pop(), None
            if type(node) is not Tree:
                annotated[len(uses)] = distinct[node.annotation]
                head = node.annotation.head
            children: tuple[Any, ...] = node.children
            if children and type(word := children[0]) is str:
                words.append(word)
                uses.append(productions[node.label, word, None])
            else:
                labels = tuple([child.label for child in children])
                uses.append(
                    productions[node.label, labels, tag_index(node) if dependencies else head]
                )
                pending += children[::-1]
        self._trees.append((tree_id, len(uses) - size_before, root_id))
        self._annotations.add(tree_id, sentence, len(words))
        text = " ".join(words)
        if text.count(" ") >= len(words):
            text = " ".join(map(unbroken, words))
        if not dependencies:
            brackets = as_brackets(self.origin.format, original, sentence)
            self.originals.add(tree_id, brackets, text, len(words))
        return TreeRow(text, len(words), root_id)

    @cached_property
    def _use_array(self) -> Integers:
        """Read only once the last tree has been added."""
        return np.fromiter(self._uses, np.int64, len(self))

    def vocabulary(self, connection: sqlite3.Connection) -> Vocabulary:
        return Vocabulary(connection, headed_rules(self.productions, self.origin.heads))

    def nodes(self, vocabulary: Vocabulary) -> Integers:
        tree_ids, sizes, root_ids = np.array(self._trees, dtype=np.int64).T
        rules = vocabulary.rule_rows().T.take(self._use_array, axis=1).T
        return node_rows(rules, tree_ids, sizes, root_ids)

    def annotation_rows(
        self, connection: sqlite3.Connection, nodes: Integers, store_terms: bool
    ) -> dict[Table, Rows]:
        labels = None
        if self.origin.format.dependencies:
            distinct = [label for label, _, _ in self.productions]
            labels = [distinct[use] for use in self._uses]
        return self._annotations.rows(connection, nodes, labels, store_terms)

    def choices(self) -> Counter[Choice]:
        """How often the head rules had to choose among each list of children."""
        uses = np.bincount(self._use_array).tolist()
        return Counter(
            {
                (label, below): n
                for (label, below, head), n in zip(self.productions, uses, strict=True)
                if type(below) is tuple and len(below) > 1 and head is None
            }
        )


class Deriver:
    """Writes the words, rules, nodes, annotation, events and counts of the trees given to it."""

    def __init__(self, connection: Connection, models: ModelTables) -> None:
        self.choices: Counter[Choice] = Counter()
        self._connection = connection
        self._counts = Counts(connection, models, +1)
        self._batch: Batch | None = None
        self._first_id = next_id_of(driver(connection), "node")  # of the batch's nodes
        # Building an index at the end is quicker than growing it, but only pays from nothing.
        self._dropped_indexes = list(schema.node.indexes) if self._first_id == 1 else []
        for index in self._dropped_indexes:
            index.drop(connection, checkfirst=True)

    def add(self, tree_id: int, sentence: Sentence, original: str, origin: Origin) -> TreeRow:
        if self._batch is None or not self._batch.accepts(origin):
            self._write_batch()
            self._batch = Batch(origin)
        return self._batch.add(tree_id, sentence, original, self._first_id + len(self._batch))

    def finish(self, reporter: Reporter) -> None:
        reporter.progress("Counting", 0, None)
        self._write_batch()
        for index in self._dropped_indexes:
            with sorting_in_small_runs(driver(self._connection)):
                index.create(self._connection)
        self._counts.finish()
        reporter.progress("Counting", 1, 1)

    def _write_batch(self) -> None:
        batch, self._batch = self._batch, None
        if batch is None:
            return
        raw = driver(self._connection)
        vocabulary = batch.vocabulary(raw)
        vocabulary.store_new()
        nodes = batch.nodes(vocabulary)
        insert_integers(raw, schema.node, nodes)
        insert_annotations(raw, batch.annotation_rows(raw, nodes, store_terms=True))
        insert_integers(raw, ORIGINAL_NODE, batch.originals.rows(raw, nodes, store_texts=True))
        self._first_id += len(nodes)
        self.choices += batch.choices()
        if batch.origin.counted:
            self._counts.add(nodes)
