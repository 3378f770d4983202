"""Puts trees into the counts and takes them out: the events, and each model's own tables."""

import sqlite3
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Protocol

import numpy as np
from sqlalchemy import Connection

from hdstore.models.exact.counting import ExactCounter, clear_exact_counts, exact_discrepancies
from hdstore.models.markov.counting.check import recount_discrepancies
from hdstore.models.markov.counting.counter import MarkovCounter, clear_markov_counts
from hdstore.store import schema
from hdstore.store.loading.events import EVENTS, EventCounter
from hdstore.store.loading.nodes import Integers
from hdstore.store.sqlite.bulk import as_json
from hdstore.store.sqlite.connections import driver

BATCH_NODES = 100_000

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

    def add(self, nodes: Integers) -> None: ...

    def finish(self) -> None: ...


class Counts:
    """Adds whole trees to every count, or with `sign` -1 takes them away."""

    def __init__(self, connection: Connection, sign: int) -> None:
        kinds = (EventCounter, ExactCounter, MarkovCounter)
        self._counters: list[Counter] = [kind(connection, sign) for kind in kinds]

    def add(self, nodes: Integers) -> None:
        """Takes rows of `node` with consecutive ids. They must stay stored until `finish`."""
        for counter in self._counters:
            counter.add(nodes)

    def finish(self) -> None:
        for counter in self._counters:
            counter.finish()


def uncount_trees(connection: Connection, tree_ids: Iterable[int]) -> None:
    """Takes trees out of the counts and leaves them stored. Passes over any not counted."""
    raw = driver(connection)
    counted = [tree_id for (tree_id,) in raw.execute(_COUNTED_TREES, [as_json(map(int, tree_ids))])]
    if not counted:
        return
    counts = Counts(connection, -1)
    for nodes in _node_batches(raw, counted):
        counts.add(nodes)
    counts.finish()


def clear_counts(connection: Connection) -> None:
    clear_exact_counts(connection)
    clear_markov_counts(connection)
    for table in EVENTS:
        connection.execute(table.delete())


def count_discrepancies(connection: Connection, counted_trees: Iterable[int]) -> Iterator[str]:
    """How the models' count tables differ from the nodes of the trees that they should count."""
    yield from exact_discrepancies(connection)
    yield from recount_discrepancies(connection, _node_batches(driver(connection), counted_trees))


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
