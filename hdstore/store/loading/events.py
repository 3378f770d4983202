"""Keeps `rule_event` and `dependency`: a row for each event in a counted tree."""

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Table

from hdstore.store import schema
from hdstore.store.loading.nodes import Integers
from hdstore.store.sqlite.bulk import insert_integers
from hdstore.store.sqlite.connections import driver
from hdstore.store.sqlite.deltas import key_order

_MAX_HELD_NODES = 1_000_000

# What each table holds for the nodes from :first to :last. `_events` gives the same from arrays,
# which is twice as quick for loading; `check` holds the two equal.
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


class EventCounter:
    """Adds the events of whole trees, or with `sign` -1 deletes them."""

    def __init__(self, connection: Connection, sign: int) -> None:
        self._connection = driver(connection)
        self._sign = sign
        self._held: dict[Table, list[NDArray[np.int32]]] = {table: [] for table in EVENTS}

    def add(self, nodes: Integers) -> None:
        """Takes stored rows of `node` with consecutive ids."""
        if self._sign < 0:
            self._delete(int(nodes[0, 0]), int(nodes[-1, 0]))
            return
        for table, rows in _events(nodes).items():
            self._held[table].append(rows.astype(np.int32))
        if sum(map(len, self._held[schema.rule_event])) >= _MAX_HELD_NODES:
            self.finish()

    def finish(self) -> None:
        """Writes what is still held, in the order of the key so as to touch each page once."""
        for table, parts in self._held.items():
            if parts:
                rows = np.concatenate(parts)
                parts.clear()
                order = key_order(list(rows.T[:-1]))
                insert_integers(self._connection, table, rows.take(order, axis=0))

    def _delete(self, first: int, last: int) -> None:
        for table, events in EVENTS.items():
            key = ", ".join(table.columns.keys())
            self._connection.execute(
                f"DELETE FROM {table.name} WHERE ({key}) IN ({events})",
                {"first": first, "last": last},
            )


def _events(nodes: Integers) -> dict[Table, Integers]:
    column = dict(zip(schema.node.columns.keys(), nodes.T, strict=True))
    ids, head, rule = column["id"], column["head_id"], column["rule_id"]
    child = np.flatnonzero(column["parent_id"])
    parent = column["parent_id"][child] - ids[0]
    is_dependent = column["head_node_id"][child] != column["head_node_id"][parent]
    child, parent = child[is_dependent], parent[is_dependent]
    return {
        schema.rule_event: np.column_stack((head, rule, ids)),
        schema.dependency: np.column_stack(
            (head[parent], head[child], rule[parent], column["slot"][child], ids[child])
        ),
    }
