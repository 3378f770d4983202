"""Moves many rows between Python and SQLite without a statement for each."""

from __future__ import annotations

import gc
import json
import sqlite3
import struct
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import starmap
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from sqlalchemy import Table

# Many rows to a statement cost far less than a statement for each row.
_ROWS_A_STATEMENT = 500
_SORTING_KIB = 1_000


def as_json(values: Iterable[object]) -> str:
    """A list of any length as one parameter, for `json_each`."""
    return json.dumps(list(values), ensure_ascii=False)


def fetch_numbers(cursor: sqlite3.Cursor, row: np.dtype[np.void]) -> NDArray[np.void]:
    """Rows of 64-bit integers and floats. Raises `struct.error` for any other value."""
    # Several times quicker than `np.fromiter`.
    codes = "".join("d" if row[name].kind == "f" else "q" for name in row.names or ())
    return np.frombuffer(b"".join(starmap(struct.Struct(codes).pack, cursor)), row)


def insert_rows(
    connection: sqlite3.Connection, table: Table, rows: Iterable[Sequence[object]]
) -> None:
    """Inserts rows whose values are the table's columns, in order."""
    connection.executemany(f"{_insert_into(table)} {_values(len(table.columns), 1)}", rows)


def insert_integers(
    connection: sqlite3.Connection, table: Table, rows: NDArray[np.integer], on_conflict: str = ""
) -> None:
    """The same for an array, many rows at a time."""
    if not len(rows):
        return
    # Binding a value costs more than storing it, so a column of one value is written out.
    varies = [bool(column[0] != column[-1] or (column != column[0]).any()) for column in rows.T]
    row = ",".join("?" if one else str(first) for one, first in zip(varies, rows[0], strict=True))
    bound = rows if all(varies) else rows.T[varies].T
    whole = len(rows) - len(rows) % _ROWS_A_STATEMENT
    for part, size in (bound[:whole], _ROWS_A_STATEMENT), (bound[whole:], len(rows) - whole):
        if len(part):
            values = ",".join([f"({row})"] * size)
            batches = (part[first : first + size] for first in range(0, len(part), size))
            connection.executemany(
                f"{_insert_into(table)} VALUES {values} {on_conflict}",
                (batch.ravel().tolist() for batch in batches),
            )


def values_clauses(rows: NDArray[np.integer]) -> Iterator[tuple[str, list[int]]]:
    """A `VALUES` clause and its parameters for each batch of rows."""
    for first in range(0, len(rows), _ROWS_A_STATEMENT):
        batch = rows[first : first + _ROWS_A_STATEMENT]
        yield _values(batch.shape[1], len(batch)), batch.ravel().tolist()


def _insert_into(table: Table) -> str:
    # OR FAIL spares SQLite a journal for each statement; a failure rolls everything back anyway.
    return f"INSERT OR FAIL INTO {table.name} ({', '.join(table.columns.keys())})"


def _values(width: int, rows: int) -> str:
    return "VALUES " + ",".join([f"({','.join('?' * width)})"] * rows)


@contextmanager
def sorting_in_small_runs(connection: sqlite3.Connection) -> Iterator[None]:
    """SQLite sorts runs as long as its cache, and is twice as quick if they fit the processor's."""
    (usual,) = connection.execute("PRAGMA cache_size").fetchone()
    connection.execute(f"PRAGMA cache_size = -{_SORTING_KIB}")
    try:
        yield
    finally:
        connection.execute(f"PRAGMA cache_size = {usual}")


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
