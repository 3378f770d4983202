"""Moves many rows between Python and SQLite without a statement for each."""

import gc
import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Table

_VALUES_PER_STATEMENT = 999  # every build of SQLite takes this many


def as_json(values: Iterable[object]) -> str:
    """A list of any length as one parameter, for `json_each`."""
    return json.dumps(list(values), ensure_ascii=False)


def insert_rows(
    connection: sqlite3.Connection, table: Table, rows: Iterable[Sequence[object]]
) -> None:
    """Inserts rows whose values are the table's columns, in order."""
    connection.executemany(f"INSERT INTO {table.name} VALUES {placeholders(len(table.c))}", rows)


def placeholders(width: int, rows: int = 1) -> str:
    return ",".join([f"({','.join('?' * width)})"] * rows)


def insert_integers(
    connection: sqlite3.Connection, table: Table, rows: NDArray[np.integer]
) -> None:
    """Inserts an array whose columns are the table's, in order."""
    width = len(table.columns)
    placeholders = f"({', '.join('?' * width)})"
    # OR FAIL spares SQLite a journal for each statement; a failure rolls everything back anyway.
    statement = f"INSERT OR FAIL INTO {table.name} ({', '.join(table.columns.keys())}) VALUES "
    group = _VALUES_PER_STATEMENT // width
    whole = len(rows) - len(rows) % group
    groups = (values.tolist() for values in rows[:whole].reshape(-1, group * width))
    connection.executemany(statement + ", ".join([placeholders] * group), groups)
    connection.executemany(statement + placeholders, rows[whole:].tolist())


@contextmanager
def collector_paused() -> Iterator[None]:
    """Trees hold no cycles, so Python's collector would scan millions of them for nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
