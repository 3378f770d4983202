"""Moves a count table, and the totals of its contexts, by a batch of events."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, Table

from hdstore.store.database import driver
from hdstore.store.sqlite.deltas import add_counts, distinct, key_names, stored_counts

Integers = NDArray[Any]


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
    sqlite = driver(connection)
    if contexts is not None:
        # A context gains a kind of event when a row appears, and loses one when a row goes.
        changed = stored_counts(sqlite, counts, keys) == (0 if sign > 0 else n)
        by_name = dict(zip(key_names(counts), keys, strict=True))
        shared, totals = _group([by_name[name] for name in key_names(contexts)], [n, changed])
        add_counts(sqlite, contexts, [*shared, *(sign * total for total in totals)])
    add_counts(sqlite, counts, [*keys, sign * n])


def count_discrepancies(
    connection: Connection, counts: Table, contexts: Table | None, expected: str
) -> list[str]:
    """Compares `counts` with the rows of the query `expected`, and `contexts` with `counts`."""
    comparisons = [(counts, expected)]
    if contexts is not None:
        key = ", ".join(key_names(contexts))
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


def _group(
    keys: Sequence[Integers], values: Sequence[Integers]
) -> tuple[list[Integers], list[Integers]]:
    """The distinct keys in order, and the sum of each array of values for each of them."""
    packed = np.zeros(len(keys[0]), np.int64)
    for column in keys:
        size = int(column.max()) + 1
        if (int(packed.max()) + 1) * size >= 2**63:
            packed = np.unique(packed, return_inverse=True)[1]
        packed = packed * size + column
    rows, *sums = distinct(packed, *values)
    return [column[rows] for column in keys], sums
