"""Searches a store's trees for a Tregex pattern."""

import sqlite3
from collections.abc import Iterator
from functools import lru_cache

from hdstore.errors import InputError
from hdstore.search.compiler import Query, compile_pattern
from hdstore.search.pattern import COLUMNS, Node, read_pattern
from hdstore.store.database import Database
from hdstore.store.querying.reports import require_treebank
from hdstore.store.querying.rows import Row, Rows
from hdstore.store.querying.sql import reading
from hdstore.store.sqlite.connections import driver
from hdstore.text.words import escape_brackets

_SUBTREE = """
SELECT below.id, below.last_id, below.start, below.stop, label.text
FROM node
CROSS JOIN node AS below ON below.id BETWEEN node.id AND node.last_id
CROSS JOIN label ON label.id = below.label_id
WHERE node.id = ?
ORDER BY below.id
"""


def search(
    db: Database, pattern: str, *, treebank: str | None = None, original: bool = False
) -> Rows:
    """One row for each node that matches the pattern's first node, in the order of the trees.

    After COLUMNS come the words of each named node.
    """
    node = _checked(db, pattern, treebank)
    matches = (
        match
        for connection, query in _queries(db, node, treebank, original)
        for match in _matches(connection, query)
    )
    return Rows(COLUMNS + compile_pattern(node).names, matches)


def count_matches(
    db: Database, pattern: str, *, treebank: str | None = None, original: bool = False
) -> int:
    """The number of distinct nodes that match the pattern's first node."""
    return sum(
        _run(connection, f"SELECT count(*) FROM ({query.sql})").fetchone()[0]
        for connection, query in _queries(db, _checked(db, pattern, treebank), treebank, original)
    )


def search_sql(
    db: Database, pattern: str, *, treebank: str | None = None, original: bool = False
) -> str:
    """The statement that finds the matches."""
    node = _checked(db, pattern, treebank)
    if original:
        note = "-- This runs on scratch tables of the original trees, not on the store.\n"
        return f"{note}{compile_pattern(node).sql};"
    with reading(db) as connection:
        return compile_pattern(node, connection, treebank).sql + ";"


def _checked(db: Database, pattern: str, treebank: str | None) -> Node:
    node = read_pattern(pattern)
    if treebank is not None:
        require_treebank(db, treebank)
    return node


def _queries(
    db: Database, pattern: Node, treebank: str | None, original: bool
) -> Iterator[tuple[sqlite3.Connection, Query]]:
    """Each database to search, with its query."""
    if not original:
        with reading(db) as connection:
            yield connection, compile_pattern(pattern, connection, treebank)
        return
    from hdstore.search.originals import batches
    from hdstore.store.corpus import head_finder

    query = compile_pattern(pattern)
    with db.reading() as snapshot:
        trees = driver(snapshot).execute(
            "SELECT treebank, tree, original FROM sentences "
            "WHERE treebank = coalesce(?, treebank) ORDER BY tree",
            (treebank,),
        )
        for batch in batches(trees, pattern, lru_cache(50_000)(head_finder(snapshot))):
            yield batch, query


def _run(connection: sqlite3.Connection, sql: str) -> sqlite3.Cursor:
    try:
        return connection.execute(sql)
    except sqlite3.OperationalError as error:
        if "parser stack overflow" in str(error) or "too large" in str(error):
            raise InputError("the pattern nests too deeply for SQLite; simplify it") from None
        raise


def _matches(connection: sqlite3.Connection, query: Query) -> Iterator[Row]:
    @lru_cache(maxsize=1)
    def sentence(tree: int) -> tuple[str, list[str]]:
        found = connection.execute(
            "SELECT treebank, sentence FROM sentences WHERE tree = ?", [tree]
        )
        treebank, text = found.fetchone()
        return treebank, text.split(" ")

    for tree, node, is_word, *named in _run(connection, query.sql):
        treebank, words = sentence(tree)
        nodes = connection.execute(_SUBTREE, [node]).fetchall()
        _, _, start, stop, label = nodes[0]
        before, match, after = map(" ".join, (words[:start], words[start:stop], words[stop:]))
        spans = (
            connection.execute("SELECT start, stop FROM node WHERE id = ?", [one]).fetchone()
            for one in named
        )
        yield (
            *(treebank, tree, None if is_word else label, before, match, after),
            match if is_word else _brackets(nodes, words),
            *(" ".join(words[slice(*span)]) for span in spans),
        )


def _brackets(nodes: list[tuple[int, int, int, int, str]], words: list[str]) -> str:
    parts = []
    open_until: list[int] = []
    for node, last, start, stop, label in nodes:
        word = f" {escape_brackets(words[start])}" if node == last and stop > start else ""
        parts.append(f" ({label}{word}")
        open_until.append(last)
        while open_until and open_until[-1] == node:
            parts.append(")")
            open_until.pop()
    return "".join(parts)[1:]
