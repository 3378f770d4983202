"""A pattern fitted to a store: the SELECT that finds its matches."""

import sqlite3
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from hdstore.errors import InputError
from hdstore.search.compiler import Compiler, Select
from hdstore.search.descriptions import one_of
from hdstore.search.pattern import Pattern
from hdstore.search.start import choose_start, use_index
from hdstore.search.tables import OriginalTables, Tables, TokenTables

_SQLITE_LIMITS = ("parser stack overflow", "too large", "tables in a join", "too many", "too deep")


@dataclass(frozen=True)
class Scope:
    """What is searched."""

    treebanks: tuple[str, ...] = ()  # with none, all
    original: bool = False
    tree: int | None = None

    def files(self) -> str:
        """The FROM and WHERE of its files, with their treebanks."""
        chosen = one_of("treebank.name", self.treebanks) if self.treebanks else "1"
        if self.tree is not None:
            chosen = f"file.id = (SELECT file_id FROM tree WHERE id = {self.tree})"
        return f"FROM file JOIN treebank ON treebank.id = file.treebank_id WHERE {chosen}"


def tables_for(store: sqlite3.Connection, pattern: Pattern, scope: Scope) -> Tables:
    if pattern.is_semgrex:
        return TokenTables(store)
    # A dependency tree has no function tags or traces, so it is its own original.
    has_phrases = store.execute(f"SELECT 1 {scope.files()} AND NOT dependencies").fetchone()
    return OriginalTables(store) if scope.original and has_phrases else Tables(store)


class Query:
    """Has a row for each way in which a match gives the `wanted` names their nodes."""

    def __init__(
        self, tables: Tables, pattern: Pattern, scope: Scope, wanted: Collection[str] = ()
    ) -> None:
        compiler, self._select = Compiler(tables), Select()
        self.tables = tables
        self.first = compiler.add_node(self._select, pattern.first)
        self._steps: list[str] = []
        if scope.tree is not None:
            self._select.tests.insert(0, tables.in_tree(self.first, str(scope.tree)))
        else:
            self._steps, test, is_indexed = choose_start(tables, pattern.first, self.first.alias)
            self._select.tests.insert(0, test or "1")
            if is_indexed:
                use_index(self._select)
        if scope.treebanks:
            trees = f"SELECT id FROM tree WHERE file_id IN (SELECT file.id {scope.files()})"
            self._select.tests.append(f"{self.first}.tree_id IN ({trees})")
        compiler.add_conditions(self._select, self.first, pattern.first.conditions, set(wanted))
        self._steps += compiler.parts
        self.named = {name: self._select.named[name] for name in wanted if name[0] != "%"}
        self.variables = self._select.variables

    def sql(self, columns: Sequence[str], bindings: bool = False, ordered: bool = True) -> str:
        """A row for each match or, with `bindings`, for each way of binding the names.

        The columns must then tell those ways apart, as `identity` does.
        """
        order = self.tables.order(self.first)
        steps = "WITH " + ",\n".join(self._steps) + "\n" if self._steps else ""
        sql = steps + self._select.sql("DISTINCT " * bindings + ", ".join(columns))
        if not bindings and any(place is not self.first for place in self.named.values()):
            sql += f"\nGROUP BY {order}"
        return f"{sql}\nORDER BY {order}" if ordered else sql

    def identity(self) -> list[str]:
        """Columns that differ between any two bindings."""
        places = [self.first, *self.named.values()]
        return [column for place in places for column in (f"{place}.id", place.is_word)]


def run(store: sqlite3.Connection, sql: str) -> sqlite3.Cursor:
    try:
        return store.execute(sql)
    except sqlite3.OperationalError as error:
        if any(limit in str(error) for limit in _SQLITE_LIMITS):
            raise InputError("the pattern nests too deeply for SQLite; simplify it") from None
        raise
