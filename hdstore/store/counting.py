"""Puts trees into the counts and takes them out: the events here, and each model's own tables."""

import sqlite3
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from sqlalchemy import Connection

from hdstore.store import schema
from hdstore.store.bulk import as_json
from hdstore.store.connections import driver
from hdstore.store.exact_counts import ExactCounter, clear_exact_counts, exact_discrepancies
from hdstore.store.markov_counts import MarkovCounter, clear_markov_counts, markov_discrepancies
from hdstore.store.nodes import Integers

BATCH_NODES = 200_000

# What each table of events holds for the nodes from :first to :last, with its columns in order.
EVENTS = {
    schema.rule_event: """
        SELECT head_id, rule_id, id AS node_id FROM node WHERE id BETWEEN :first AND :last
    """,
    schema.dependency: """
        SELECT
            parent.head_id, child.head_id AS dependent_id, parent.rule_id, child.slot,
            child.id AS node_id
        FROM node AS child CROSS JOIN node AS parent ON parent.id = child.parent_id
        WHERE child.id BETWEEN :first AND :last AND child.head_node_id != parent.head_node_id
    """,
}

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


class Counts:
    """Adds whole trees to every count, or with `sign` -1 takes them away."""

    def __init__(self, connection: Connection, sign: int) -> None:
        self._connection = driver(connection)
        self._sign = sign
        self._counters = (ExactCounter(connection, sign), MarkovCounter(connection, sign))
        self._ranges: list[tuple[int, int]] = []

    def add(self, nodes: Integers) -> None:
        """Takes rows of `node` with consecutive ids. They must stay stored until `finish`."""
        self._ranges.append((int(nodes[0, 0]), int(nodes[-1, 0])))
        for counter in self._counters:
            counter.add(nodes)

    def finish(self) -> None:
        for counter in self._counters:
            counter.finish()
        for first, last in _joined(self._ranges):
            for table, events in EVENTS.items():
                columns = ", ".join(table.columns.keys())
                # Rows that come in the order of the key touch each page once.
                order = ", ".join(str(number + 1) for number in range(len(table.columns)))
                statement = (
                    f"INSERT INTO {table.name} ({columns}) {events} ORDER BY {order}"
                    if self._sign > 0
                    else f"DELETE FROM {table.name} WHERE ({columns}) IN ({events})"
                )
                self._connection.execute(statement, {"first": first, "last": last})


def uncount_trees(connection: Connection, tree_ids: Iterable[int]) -> None:
    """Takes trees out of the counts and leaves them stored. Passes over any not counted."""
    raw = driver(connection)
    counted = [tree_id for (tree_id,) in raw.execute(_COUNTED_TREES, [as_json(map(int, tree_ids))])]
    if not counted:
        return
    counts = Counts(connection, -1)
    for first, last in node_ranges(raw, counted, BATCH_NODES):
        counts.add(_stored_nodes(raw, first, last))
    counts.finish()


def clear_counts(connection: Connection) -> None:
    clear_exact_counts(connection)
    clear_markov_counts(connection)
    for table in EVENTS:
        connection.execute(table.delete())


def count_discrepancies(connection: Connection) -> list[str]:
    """How the models' count tables differ from what they count."""
    return exact_discrepancies(connection) + markov_discrepancies(connection)


def node_ranges(
    connection: sqlite3.Connection, tree_ids: Iterable[int], size: float = np.inf
) -> list[tuple[int, int]]:
    """The trees' nodes, as few ranges of ids. A range ends once it has `size` nodes."""
    return list(_joined(connection.execute(_NODE_RANGES, [as_json(tree_ids)]), size))


def _stored_nodes(connection: sqlite3.Connection, first: int, last: int) -> Integers:
    values = chain.from_iterable(connection.execute(NODES_BETWEEN, (first, last)))
    return np.fromiter(values, dtype=np.int64).reshape(-1, len(schema.node.columns))


def _joined(ranges: Iterable[tuple[int, int]], size: float = np.inf) -> Iterator[tuple[int, int]]:
    """Joins each range to the one before, if they touch and that one is still under `size`."""
    held = None
    for first, last in ranges:
        if held and first == held[1] + 1 and first - held[0] < size:
            held = held[0], last
        else:
            if held:
                yield held
            held = first, last
    if held:
        yield held
