"""For the counters whose tables have text in their keys, and which read whole trees."""

import sqlite3
from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import Connection, Table

from hdstore.store.loading.nodes import Integers
from hdstore.store.sqlite.connections import driver

Rows = Sequence[tuple[Any, ...]]


class TreeCounter:
    """Notes which trees come or go, so that a subclass can read them whole in its `finish`."""

    def __init__(self, connection: Connection, sign: int = 1) -> None:
        self._connection = driver(connection)
        self._sign = sign
        self._trees: list[tuple[int, int]] = []

    def add(self, nodes: Integers) -> None:
        self._trees += tree_ranges([nodes])


def tree_ranges(batches: Iterable[Integers]) -> list[tuple[int, int]]:
    """The first and last tree of each batch of nodes."""
    return [(int(nodes[0, 1]), int(nodes[-1, 1])) for nodes in batches if len(nodes)]


def add_rows(connection: sqlite3.Connection, table: Table, rows: Rows) -> None:
    """Adds the columns after the key to those of its row. A row whose `n` falls to 0 goes."""
    totals = [column.name for column in table.columns if not column.primary_key]
    connection.executemany(
        f"INSERT INTO {table.name} VALUES ({', '.join('?' * len(table.columns))}) ON CONFLICT "
        f"DO UPDATE SET {', '.join(f'{name} = {name} + excluded.{name}' for name in totals)}",
        rows,
    )
    if rows and rows[0][-len(totals)] < 0:
        connection.execute(f"DELETE FROM {table.name} WHERE n <= 0")


def differing_keys(connection: sqlite3.Connection, table: Table, rows: Rows) -> int:
    """For how many keys the table has something other than these rows."""
    differing = set(rows).symmetric_difference(connection.execute(f"SELECT * FROM {table.name}"))
    return len({row[: len(table.primary_key)] for row in differing})
