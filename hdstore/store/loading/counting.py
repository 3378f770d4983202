"""Puts trees into the counts and takes them out: the events, and each model's own tables."""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Protocol

import numpy as np
from sqlalchemy import Connection, MetaData

from hdstore.store import schema
from hdstore.store.loading.events import EVENTS, EventCounter
from hdstore.store.loading.nodes import Integers
from hdstore.store.sqlite.bulk import as_json
from hdstore.store.sqlite.connections import driver

BATCH_NODES = 200_000  # each batch looks up its words and rules anew, and is held in memory

NODES_BETWEEN = f"""
    SELECT {", ".join(schema.node.columns.keys())} FROM node WHERE id BETWEEN ? AND ? ORDER BY id
"""
_NODE_RANGES = """
    SELECT root.id, root.last_id
    FROM tree CROSS JOIN node AS root ON root.id = tree.root_id
    WHERE tree.id IN (SELECT value FROM json_each(?))
    ORDER BY root.id
"""
_COUNTED_TREES = """
    SELECT tree.id
    FROM tree CROSS JOIN node AS root ON root.id = tree.root_id
    CROSS JOIN rule_event AS event
        ON (event.head_id, event.rule_id, event.node_id) = (root.head_id, root.rule_id, root.id)
    WHERE tree.id IN (SELECT value FROM json_each(?))
"""


class Counter(Protocol):
    """What a model provides to have its tables kept in step with the trees."""

    def __init__(self, connection: Connection, sign: int) -> None: ...

    def add(self, nodes: Integers) -> None:
        """Takes the rows of `node` for some whole trees, to move the counts by `sign` for each."""

    def finish(self) -> None:
        """Writes what is still held."""

    @staticmethod
    def clear(connection: Connection) -> None:
        """Takes every tree out of the counts."""

    @staticmethod
    def discrepancies(connection: Connection, counted: Iterable[Integers]) -> Iterable[str]:
        """A line for each way in which the counts differ from these batches of nodes."""


@dataclass(frozen=True)
class ModelTables:
    """All that the store knows of the models."""

    metadata: MetaData  # every table of the newest format
    settings: Mapping[str, float]  # the defaults
    counters: Sequence[type[Counter]]


class Counts:
    """Adds whole trees to every count, or with `sign` -1 takes them away."""

    def __init__(self, connection: Connection, models: ModelTables, sign: int) -> None:
        self._counters: list[Counter | EventCounter] = [EventCounter(connection, sign)]
        self._counters += (counter(connection, sign) for counter in models.counters)

    def add(self, nodes: Integers) -> None:
        """Takes rows of `node` with consecutive ids. They must stay stored until `finish`."""
        for counter in self._counters:
            counter.add(nodes)

    def finish(self) -> None:
        for counter in self._counters:
            counter.finish()


def uncount_trees(connection: Connection, models: ModelTables, tree_ids: Iterable[int]) -> None:
    """Takes trees out of the counts and leaves them stored. Passes over any not counted."""
    raw = driver(connection)
    counted = [tree_id for (tree_id,) in raw.execute(_COUNTED_TREES, [as_json(map(int, tree_ids))])]
    if not counted:
        return
    counts = Counts(connection, models, -1)
    for nodes in _node_batches(raw, counted):
        counts.add(nodes)
    counts.finish()


def clear_counts(connection: Connection, models: ModelTables) -> None:
    for counter in models.counters:
        counter.clear(connection)
    for table in EVENTS:
        connection.execute(table.delete())


def count_discrepancies(
    connection: Connection, models: ModelTables, counted_trees: Sequence[int]
) -> Iterator[str]:
    """How the models' count tables differ from the nodes of the trees that they should count."""
    for counter in models.counters:
        yield from counter.discrepancies(
            connection, _node_batches(driver(connection), counted_trees)
        )


def node_ranges(
    connection: sqlite3.Connection, tree_ids: Iterable[int], size: float = np.inf
) -> list[tuple[int, int]]:
    """The trees' nodes, as few ranges of ids. A range ends once it has `size` nodes."""
    ranges: list[tuple[int, int]] = []
    for first, last in connection.execute(_NODE_RANGES, [as_json(tree_ids)]):
        if ranges and first == ranges[-1][1] + 1 and first - ranges[-1][0] < size:
            first, _ = ranges.pop()
        ranges.append((first, last))
    return ranges


def _node_batches(connection: sqlite3.Connection, tree_ids: Iterable[int]) -> Iterator[Integers]:
    for first_and_last in node_ranges(connection, tree_ids, BATCH_NODES):
        values = chain.from_iterable(connection.execute(NODES_BETWEEN, first_and_last))
        yield np.fromiter(values, dtype=np.int64).reshape(-1, len(schema.node.columns))
