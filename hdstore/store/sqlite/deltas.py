"""Reads and moves many counts at once. Rows come as one array for each column."""

from collections.abc import Iterator, Sequence
from sqlite3 import Connection
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Table

from hdstore.store.sqlite.bulk import insert_integers, values_clauses
from hdstore.store.sqlite.sorting import rough_order, sorted_with_order

Columns = Sequence[NDArray[Any]]

_ROWS_AT_ONCE = 50_000  # as one array, which is wider than its narrowest column


def key_names(table: Table) -> list[str]:
    return [column.name for column in table.primary_key]


def is_empty(connection: Connection, table: Table) -> bool:
    return connection.execute(f"SELECT 1 FROM {table.name} LIMIT 1").fetchone() is None


def distinct(keys: NDArray[Any], *values: NDArray[Any]) -> list[NDArray[Any]]:
    """A row for each distinct key; then its sum of each of `values`, or else its number of rows."""
    keys, order = sorted_with_order(keys)
    firsts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1])[: len(keys)])
    sums = [np.add.reduceat(column[order], firsts, dtype=np.int32) for column in values]
    return [order[firsts], *(sums or [np.diff(firsts, append=len(keys)).astype(np.int32)])]


def stored_counts(connection: Connection, table: Table, keys: Columns) -> NDArray[np.int64]:
    """The `n` that the table has for each key, or 0."""
    stored = np.zeros(len(keys[0]), np.int64)
    if is_empty(connection, table):
        return stored
    same = " AND ".join(f"{name} = column{at}" for at, name in enumerate(key_names(table), 2))
    for rows in _in_order([np.arange(len(stored)), *keys], key_order(keys)):
        for values, parameters in values_clauses(rows):
            query = f"SELECT column1, n FROM ({values}) CROSS JOIN {table.name} ON {same}"
            if found := connection.execute(query, parameters).fetchall():
                places, counts = zip(*found, strict=True)
                stored[list(places)] = counts
    return stored


def add_counts(connection: Connection, table: Table, columns: Columns) -> None:
    """Adds the columns after the key to those of its row. A row whose `n` falls to 0 goes."""
    totals = [column.name for column in table.columns if not column.primary_key]
    update = ", ".join(f"{name} = {name} + excluded.{name}" for name in totals)
    _insert(connection, table, columns, f"DO UPDATE SET {update}")
    if columns[-len(totals)].min(initial=0) < 0:
        connection.execute(f"DELETE FROM {table.name} WHERE n <= 0")


def add_missing(connection: Connection, table: Table, columns: Columns) -> None:
    _insert(connection, table, columns, "DO NOTHING")


def _insert(connection: Connection, table: Table, columns: Columns, on_conflict: str) -> None:
    for rows in _in_order(columns, key_order(columns[: len(table.primary_key)])):
        insert_integers(connection, table, rows, f"ON CONFLICT {on_conflict}")


def key_order(keys: Columns) -> NDArray[np.intp]:
    """Near enough the order of the table, so that each page is touched once."""
    packed, spare = np.zeros(len(keys[0]), np.uint64), 64
    for column in keys:
        lowest = int(column.min(initial=0))
        bits = (int(column.max(initial=0)) - lowest).bit_length()
        taken = min(bits, spare)
        spare -= taken
        offsets = column.astype(np.uint64) - np.uint64(lowest % 2**64)
        packed = packed << np.uint64(taken) | offsets >> np.uint64(bits - taken)
    return rough_order(packed)


def _in_order(columns: Columns, order: NDArray[np.intp]) -> Iterator[NDArray[Any]]:
    for first in range(0, len(order), _ROWS_AT_ONCE):
        rows = order[first : first + _ROWS_AT_ONCE]
        yield np.stack([column.take(rows) for column in columns]).T
