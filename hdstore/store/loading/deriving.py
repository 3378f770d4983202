"""Turns trees into rows, a batch at a time, so that memory stays flat."""

import sqlite3
from collections import defaultdict
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from hdstore.progress import Reporter
from hdstore.store import schema
from hdstore.store.loading.counting import BATCH_NODES, Counts, ModelTables
from hdstore.store.loading.nodes import Integers, node_rows
from hdstore.store.loading.vocabulary import Production, Vocabulary, headed_rules, next_id_of
from hdstore.store.sqlite.bulk import insert_integers
from hdstore.store.sqlite.connections import driver
from hdstore.trees.heads import HeadRules
from hdstore.trees.tree import Tree


class TreeRow(NamedTuple):
    """The columns of `tree` that are derived from the tree as read."""

    sentence: str
    length: int
    root_id: int


class Batch:
    """Trees that are headed alike, each held as just its productions in preorder."""

    def __init__(self, heads: HeadRules) -> None:
        self.heads = heads
        self.productions: dict[Production, int] = defaultdict(count().__next__)
        self._uses: list[int] = []  # for each node, the number of its production
        self._trees: list[tuple[int, int, int]] = []  # id, number of nodes, root's id

    def __len__(self) -> int:
        return len(self._uses)

    def accepts(self, heads: HeadRules) -> bool:
        return heads is self.heads and len(self) < BATCH_NODES

    def add(self, tree_id: int, tree: Tree, root_id: int) -> TreeRow:
        """The tree must be cleaned, so that a word is always the one child of a tag."""
        productions, uses = self.productions, self._uses
        size_before = len(uses)
        words = []
        pending = [tree]
        while pending:
            node = pending.pop()
            children: tuple[Any, ...] = node.children
            if children and type(word := children[0]) is str:
                words.append(word)
                uses.append(productions[node.label, word])
            else:
                uses.append(productions[node.label, tuple([child.label for child in children])])
                pending += children[::-1]
        self._trees.append((tree_id, len(uses) - size_before, root_id))
        return TreeRow(" ".join(words), len(words), root_id)

    def vocabulary(self, connection: sqlite3.Connection) -> Vocabulary:
        return Vocabulary(connection, headed_rules(self.productions, self.heads))

    def nodes(self, vocabulary: Vocabulary) -> Integers:
        tree_ids, sizes, root_ids = np.array(self._trees, dtype=np.int64).T
        return node_rows(vocabulary.rule_rows()[self._uses], tree_ids, sizes, root_ids)

    def unheaded_labels(self) -> set[str]:
        """The labels that have a head to choose and no head rule to choose it."""
        branching = {
            label for label, below in self.productions if type(below) is tuple and len(below) > 1
        }
        return {label for label in branching if not self.heads.covers(label)}


class Deriver:
    """Writes the words, rules, nodes, events and counts of the trees that it is given."""

    def __init__(self, connection: Connection, models: ModelTables) -> None:
        self.unheaded_labels: set[str] = set()
        self._connection = connection
        self._counts = Counts(connection, models, +1)
        self._batch: Batch | None = None
        self._is_counted = False
        self._first_id = next_id_of(driver(connection), "node")  # of the batch's nodes
        # Building an index at the end is quicker than growing it, but only pays from nothing.
        self._dropped_indexes = list(schema.node.indexes) if self._first_id == 1 else []
        for index in self._dropped_indexes:
            index.drop(connection, checkfirst=True)

    def add(self, tree_id: int, tree: Tree, heads: HeadRules, counted: bool) -> TreeRow:
        if self._batch is None or not self._batch.accepts(heads) or counted != self._is_counted:
            self._write_batch()
            self._batch, self._is_counted = Batch(heads), counted
        return self._batch.add(tree_id, tree, self._first_id + len(self._batch))

    def finish(self, reporter: Reporter) -> None:
        reporter.progress("Counting", 0, None)
        self._write_batch()
        for index in self._dropped_indexes:
            index.create(self._connection)
        self._counts.finish()
        reporter.progress("Counting", 1, 1)

    def _write_batch(self) -> None:
        batch, self._batch = self._batch, None
        if batch is None:
            return
        vocabulary = batch.vocabulary(driver(self._connection))
        vocabulary.store_new()
        nodes = batch.nodes(vocabulary)
        insert_integers(driver(self._connection), schema.node, nodes)
        self._first_id += len(nodes)
        self.unheaded_labels |= batch.unheaded_labels()
        if self._is_counted:
            self._counts.add(nodes)
