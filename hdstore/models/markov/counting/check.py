"""Finds counts of the markov model that differ from the trees, by counting them again."""

import sqlite3
from collections.abc import Iterable
from contextlib import closing
from itertools import zip_longest

from sqlalchemy import Connection
from sqlalchemy.schema import CreateTable

from hdstore.models.markov.counting.counter import TABLES, MarkovCounter
from hdstore.models.markov.counting.vocabulary import Vocabulary
from hdstore.models.markov.levels import Integers
from hdstore.store.sqlite.connections import driver

# Contexts are hashes of ids, so the second count must give its symbols and words the same ids.
_SAME_IDS = {"markov_symbol": "id, label, marks, is_tag, 0", "markov_word": "id, text, class, 0"}


def recount_discrepancies(connection: Connection, batches: Iterable[Integers]) -> list[str]:
    """A line for each table that differs from a fresh count of these rows of `node`."""
    stored = driver(connection)
    with closing(sqlite3.connect("")) as fresh:
        for table in TABLES:
            fresh.execute(str(CreateTable(table).compile(dialect=connection.dialect)))
        for name, columns in _SAME_IDS.items():
            slots = ", ".join("?" for _ in columns.split())
            rows = stored.execute(f"SELECT {columns} FROM {name}")
            fresh.executemany(f"INSERT INTO {name} VALUES ({slots})", rows)
        counter = MarkovCounter(connection, target=fresh)
        for nodes in batches:
            counter.add(nodes)
        counter.finish()
        Vocabulary(fresh).remove_unused()
        problems = []
        for table in TABLES:
            key = ", ".join(column.name for column in table.primary_key)
            query = f"SELECT {', '.join(table.columns.keys())} FROM {table.name} ORDER BY {key}"
            pairs = zip_longest(stored.execute(query), fresh.execute(query))
            if any(kept != due for kept, due in pairs):
                problems.append(f"{table.name}: some of its rows are wrong, missing or left over")
    return problems
