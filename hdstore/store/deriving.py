"""Turns trees into rows, a batch at a time, so that memory stays flat."""

from collections import defaultdict
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from hdstore.store import schema
from hdstore.store.bulk import insert_integers
from hdstore.store.connections import driver
from hdstore.store.counting import BATCH_NODES, Counts
from hdstore.store.nodes import node_rows
from hdstore.store.vocabulary import Production, Vocabulary, next_id_of
from hdstore.trees.heads import HeadRules
from hdstore.trees.tree import Tree


class TreeRow(NamedTuple):
    """The columns of `tree` that are derived from the tree as read."""

    sentence: str
    length: int
    root_id: int


class Batch:
    """Trees that are headed and counted alike, each held as just its productions in preorder."""

    def __init__(self, heads: HeadRules, counted: bool) -> None:
        self.heads = heads
        self.counted = counted
        self.productions: dict[Production, int] = defaultdict(count().__next__)
        self.uses: list[int] = []  # for each node, the number of its production
        self.tree_ids: list[int] = []
        self.sizes: list[int] = []

    def add(self, tree_id: int, tree: Tree) -> list[str]:
        """Returns the tree's words. A cleaned tree has words only as the one child of a tag."""
        productions, uses = self.productions, self.uses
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
        self.tree_ids.append(tree_id)
        self.sizes.append(len(uses) - size_before)
        return words


class Deriver:
    """Writes the words, rules, nodes, events and counts of the trees that it is given."""

    def __init__(self, connection: Connection) -> None:
        self.unheaded_labels: set[str] = set()  # those that needed a head rule and had none
        self._connection = connection
        self._vocabulary = Vocabulary(driver(connection))
        self._counts = Counts(connection, +1)
        self._batch: Batch | None = None
        self._first_id = next_id_of(driver(connection), "node")  # of the batch's nodes
        # Building an index at the end is quicker than growing it, but only pays from nothing.
        self._dropped_indexes = list(schema.node.indexes) if self._first_id == 1 else []
        for index in self._dropped_indexes:
            index.drop(connection, checkfirst=True)

    def add(self, tree_id: int, tree: Tree, heads: HeadRules, counted: bool) -> TreeRow:
        batch = self._batch
        if (
            batch is None
            or len(batch.uses) >= BATCH_NODES
            or (batch.heads, batch.counted) != (heads, counted)
        ):
            self._write_batch()
            batch = self._batch = Batch(heads, counted)
        root_id = self._first_id + len(batch.uses)
        words = batch.add(tree_id, tree)
        return TreeRow(" ".join(words), len(words), root_id)

    def finish(self) -> None:
        self._write_batch()
        for index in self._dropped_indexes:
            index.create(self._connection)
        self._counts.finish()

    def _write_batch(self) -> None:
        batch, self._batch = self._batch, None
        if batch is None:
            return
        rules = self._vocabulary.rules(list(batch.productions), batch.heads)
        tree_ids, sizes = np.array(batch.tree_ids), np.array(batch.sizes)
        nodes = node_rows(rules[np.array(batch.uses)], tree_ids, sizes, self._first_id)
        insert_integers(driver(self._connection), schema.node, nodes)
        self._first_id += len(nodes)
        if batch.counted:
            self._counts.add(nodes)
        branching = {
            label for label, below in batch.productions if type(below) is tuple and len(below) > 1
        }
        self.unheaded_labels.update(label for label in branching if not batch.heads.covers(label))
