"""Trees to be drawn, and how a user names a stored one."""

import sqlite3
from dataclasses import dataclass

from hdstore.errors import InputError
from hdstore.store.querying.catalog import did_you_mean
from hdstore.store.querying.rows import Row
from hdstore.trees.heads import HeadFinder
from hdstore.trees.tree import Tree

_NAMED = """
    SELECT tree FROM sentences
    WHERE name = :whole OR treebank || ':' || name = :whole ORDER BY tree
"""
_NUMBERED = "SELECT tree FROM sentences WHERE tree = ? AND treebank = coalesce(?, treebank)"
_NUMBERS = "SELECT treebank, min(tree), max(tree) FROM sentences GROUP BY treebank ORDER BY 2"


@dataclass(frozen=True)
class ShownTree:
    """A tree with its matches. One that was given as text has no treebank, number or file."""

    tree: Tree
    conllu: str
    heads: HeadFinder | None = None
    marked: tuple[int, ...] = ()  # each match's place in `tree.walk()`
    treebank: str | None = None
    number: int | None = None
    name: str | None = None  # the id that its file gave it
    file: str | None = None
    line: int | None = None

    @property
    def address(self) -> str:
        """As `show` takes it, such as `sample:4`; empty if it is not stored."""
        return f"{self.treebank}:{self.number}" if self.treebank else ""


@dataclass(frozen=True)
class Concordance:
    """The first matches of a pattern: each row as `search` gives it, with its tree."""

    pattern: str
    names: tuple[str, ...]  # of the pattern's nodes
    lines: list[tuple[Row, ShownTree]]
    total: int


def trees_called(connection: sqlite3.Connection, address: str) -> list[int]:
    """`treebank:number`, else a file's own id with or without `treebank:`, else a number."""
    treebank, _, number = address.rpartition(":")
    numbered = []
    if number.isascii() and number.isdecimal() and len(number) < 18:
        numbered = connection.execute(_NUMBERED, (int(number), treebank or None)).fetchall()
    named = [] if treebank and numbered else connection.execute(_NAMED, {"whole": address})
    if found := [tree for (tree,) in named] or [tree for (tree,) in numbered]:
        return found
    numbers = {name: (first, last) for name, first, last in connection.execute(_NUMBERS)}
    if treebank in numbers:
        hint = "; the trees of {} have numbers from {} to {}".format(treebank, *numbers[treebank])
    else:
        example = next((f"{name}:{first}" for name, (first, _) in numbers.items()), "sample:4")
        hint = did_you_mean(treebank, numbers) or (
            f"; give a treebank and number, as in {example}, a file's own id for a tree, "
            "or brackets"
        )
    raise InputError(f"there is no tree {address!r}{hint}")
