"""Finds counts of the markov model that differ from the trees."""

import sqlite3
from collections.abc import Iterable
from contextlib import closing
from itertools import zip_longest

from sqlalchemy import Connection
from sqlalchemy.schema import CreateTable

from hdstore.errors import StoreError
from hdstore.models.markov import schema as tables
from hdstore.models.markov.counting.counter import TABLES, MarkovCounter
from hdstore.models.markov.counting.vocabulary import Vocabulary
from hdstore.models.markov.levels import Integers
from hdstore.resources import query_text
from hdstore.store.sqlite.bulk import insert_rows
from hdstore.store.sqlite.connections import driver
from hdstore.store.sqlite.deltas import is_empty

# The second count starts from the same levels and marks. Contexts are hashes of ids, so it must
# also give its symbols and words the same ids.
_COPIED = {
    tables.markov_level: "*",
    tables.markov_mark: "*",
    tables.markov_symbol: "id, label, marks, is_tag, 0",
    tables.markov_word: "id, text, class, 0",
}


def count_discrepancies(connection: Connection, batches: Iterable[Integers]) -> list[str]:
    """A line for each table that differs from a fresh count of these rows of `node`.

    Both counts would share a fault of the counter, so some totals are also worked out in SQL.
    """
    try:
        if problems := _recount_discrepancies(connection, batches):
            return problems
    except StoreError as error:  # levels or marks that cannot be counted with
        return [str(error)]
    wrong = driver(connection).execute(query_text("counts/markov_totals")).fetchall()
    others = f" and {len(wrong) - 1:,} more" if wrong[1:] else ""
    return [f"markov_count: differs from the nodes for {what}{others}" for (what,) in wrong[:1]]


def _recount_discrepancies(connection: Connection, batches: Iterable[Integers]) -> list[str]:
    stored = driver(connection)
    with closing(sqlite3.connect("")) as fresh:
        for table in {*TABLES, *_COPIED}:
            fresh.execute(str(CreateTable(table).compile(dialect=connection.dialect)))
        for table, columns in _COPIED.items():
            insert_rows(fresh, table, stored.execute(f"SELECT {columns} FROM {table.name}"))
        counter = MarkovCounter(connection, target=fresh)
        for nodes in batches:
            counter.add(nodes)
        counter.finish()
        Vocabulary(fresh).remove_unused()
        problems = []
        if is_empty(stored, tables.markov_level) and not is_empty(stored, tables.markov_symbol):
            problems.append("markov_level: its rows are missing")
        for table in TABLES:
            key = ", ".join(column.name for column in table.primary_key)
            query = f"SELECT {', '.join(table.columns.keys())} FROM {table.name} ORDER BY {key}"
            pairs = zip_longest(stored.execute(query), fresh.execute(query))
            if any(kept != due for kept, due in pairs):
                problems.append(f"{table.name}: some of its rows are wrong, missing or left over")
    return problems
