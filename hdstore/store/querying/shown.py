"""Trees to be drawn, and how a user names a stored one."""

import sqlite3
from dataclasses import dataclass, field

from hdstore.errors import InputError
from hdstore.store.corpus import StoredTree
from hdstore.store.querying.catalog import did_you_mean
from hdstore.store.querying.rows import Row
from hdstore.trees.formats.conllu import read_block
from hdstore.trees.heads import HeadFinder
from hdstore.trees.tree import Tree
from hdstore.trees.writing import to_conllu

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
    heads: HeadFinder | None = None
    marked: tuple[int, ...] = ()  # each match's place in `tree.walk()`
    treebank: str | None = None
    number: int | None = None
    name: str | None = None  # the id that its file gave it
    file: str | None = None
    line: int | None = None
    stored: StoredTree | None = field(default=None, repr=False)

    @property
    def address(self) -> str:
        """As `show` takes it, such as `sample:4`; empty if it is not stored."""
        return f"{self.treebank}:{self.number}" if self.treebank else ""

    @property
    def is_dependency_tree(self) -> bool:
        return self.stored is not None and self.stored.format.dependencies

    def to_conllu(self) -> str:
        """Always of the cleaned tree, since CoNLL-U has no place for traces."""
        if (stored := self.stored) is None:
            return to_conllu(self.tree, self.heads)
        like = read_block(stored.original) if self.is_dependency_tree else None
        return to_conllu(stored.tree, stored.heads, name=self.name or str(self.number), like=like)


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
