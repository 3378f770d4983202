"""Moves a count table, and the totals of its contexts, by a batch of events."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Table

from hdstore.store.database import driver

Integers = NDArray[Any]

# Many rows to a statement cost far less than a statement for each row.
_ROWS_A_STATEMENT = 500


def move_counts(
    connection: Connection,
    counts: Table,
    contexts: Table | None,
    events: Sequence[Integers],
    sign: int,
) -> None:
    """Adds `sign` for each event. `events` has one array for each key column of `counts`."""
    if not len(events[0]):
        return
    keys, (n,) = _group(events, [np.ones(len(events[0]), np.int32)])
    if contexts is None:
        _add(connection, counts, [*keys, sign * n])
        return
    # A context gains a kind of event when a row appears, and loses one when a row goes.
    if sign > 0:
        changed = _absent(connection, counts, keys)
        _add(connection, counts, [*keys, n])
    else:
        _add(connection, counts, [*keys, -n])
        changed = _absent(connection, counts, keys)
    by_name = dict(zip(_key_names(counts), keys, strict=True))
    keys, totals = _group([by_name[name] for name in _key_names(contexts)], [n, changed])
    _add(connection, contexts, [*keys, *(sign * total for total in totals)])


def count_discrepancies(
    connection: Connection, counts: Table, contexts: Table | None, expected: str
) -> list[str]:
    """Compares `counts` with the rows of the query `expected`, and `contexts` with `counts`."""
    comparisons = [(counts, expected)]
    if contexts is not None:
        key = ", ".join(_key_names(contexts))
        comparisons.append(
            (contexts, f"SELECT {key}, sum(n), count(*) FROM {counts.name} GROUP BY {key}")
        )
    found = []
    for table, query in comparisons:
        columns = ", ".join(table.columns.keys())
        same = " AND ".join(f"kept.{name} = due.{name}" for name in table.columns.keys())  # noqa: SIM118
        due, right, kept = connection.exec_driver_sql(
            f"WITH due ({columns}) AS ({query}) "
            f"SELECT count(*), count(kept.n), (SELECT count(*) FROM {table.name}) "
            f"FROM due LEFT JOIN {table.name} AS kept ON {same}"
        ).one()
        if wrong := max(due, kept) - right:
            found.append(f"{table.name}: {wrong:,} of its rows are wrong, missing or left over")
    return found


def _key_names(table: Table) -> list[str]:
    return [column.name for column in table.primary_key]


def _group(
    keys: Sequence[Integers], values: Sequence[Integers]
) -> tuple[list[Integers], list[Integers]]:
    """The distinct keys in order, and the sum of each array of values for each of them."""
    sizes = [int(column.max()) + 1 for column in keys]
    if math.prod(sizes) < 2**63:
        order = np.argsort(np.ravel_multi_index(tuple(keys), sizes))
    else:
        order = np.lexsort(keys[::-1])
    keys = [column[order] for column in keys]
    differs = np.logical_or.reduce([column[1:] != column[:-1] for column in keys])
    firsts = np.flatnonzero(np.concatenate([[True], differs]))
    sums = [np.add.reduceat(column[order], firsts) for column in values]
    return [column[firsts] for column in keys], sums


def _batches(columns: Sequence[Integers]) -> Iterator[tuple[str, list[int]]]:
    """A `VALUES` clause and its parameters for each batch of rows."""
    rows = np.column_stack(columns)
    marks = "(" + ",".join("?" * len(columns)) + ")"
    for first in range(0, len(rows), _ROWS_A_STATEMENT):
        batch = rows[first : first + _ROWS_A_STATEMENT]
        yield "VALUES " + ",".join([marks] * len(batch)), batch.ravel().tolist()


def _add(connection: Connection, table: Table, columns: Sequence[Integers]) -> None:
    totals = [column.name for column in table.columns if not column.primary_key]
    update = ", ".join(f"{name} = {name} + excluded.{name}" for name in totals)
    sqlite = driver(connection)
    for values, parameters in _batches(columns):
        sqlite.execute(
            f"INSERT OR FAIL INTO {table.name} {values} ON CONFLICT DO UPDATE SET {update}",
            parameters,
        )
    if columns[-len(totals)].min() < 0:
        sqlite.execute(f"DELETE FROM {table.name} WHERE n <= 0")


def _absent(connection: Connection, table: Table, keys: Sequence[Integers]) -> Integers:
    """1 for each key that has no row in the table, else 0."""
    absent = np.ones(len(keys[0]), np.int32)
    sqlite = driver(connection)
    if sqlite.execute(f"SELECT 1 FROM {table.name} LIMIT 1").fetchone() is None:
        return absent
    same = " AND ".join(
        f"{name} = column{position}" for position, name in enumerate(_key_names(table), start=2)
    )
    for values, parameters in _batches([np.arange(len(absent)), *keys]):
        query = f"SELECT column1 FROM ({values}) CROSS JOIN {table.name} ON {same}"
        absent[[row for (row,) in sqlite.execute(query, parameters)]] = 0
    return absent
