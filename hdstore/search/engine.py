"""Searches a store's trees for a pattern, and lists, counts or shows what it finds."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from hdstore.errors import InputError
from hdstore.progress import SILENT, Reporter
from hdstore.search.files import Definitions, expand, read_definitions
from hdstore.search.groups import PARTS, groups_sql, sizes_sql
from hdstore.search.hits import columns_for, hits
from hdstore.search.notations import read_pattern
from hdstore.search.notices import notices
from hdstore.search.pattern import Pattern
from hdstore.search.query import Query, Scope, run, tables_for
from hdstore.search.tables import Tables
from hdstore.store.database import Database
from hdstore.store.querying.reports import require_treebank
from hdstore.store.querying.rows import Row, Rows
from hdstore.store.querying.sql import reading

_ROWS_BETWEEN_CHECKS = 100


class Searcher:
    """Searches some treebanks, or all, in their cleaned or their original form."""

    def __init__(
        self,
        db: Database,
        treebanks: tuple[str, ...] = (),
        original: bool = False,
        macros: Definitions | None = None,
        reporter: Reporter = SILENT,
    ) -> None:
        self.db = db
        self.scope = Scope(treebanks, original)
        self._macros = read_definitions(macros or {})
        self._reporter = reporter
        for name in self.scope.treebanks:
            require_treebank(db, name)

    def read(self, text: str) -> Pattern:
        return read_pattern(expand(text, self._macros), self.scope.original)

    @contextmanager
    def fitted(self, pattern: Pattern) -> Iterator[Tables]:
        """The tables for a pattern, in one state of the store."""
        with reading(self.db) as store:
            yield self._tables(store, pattern)

    def rows(self, text: str, bindings: bool = False, subtrees: bool = True) -> Rows:
        """A row for each match, in the order of the trees."""
        pattern = self.read(text)

        def stream() -> Iterator[Row]:
            with self.db.guarding() as require_unchanged, self.fitted(pattern) as tables:
                query = Query(tables, pattern, self.scope, pattern.names)
                for number, (row, _) in enumerate(hits(query, bindings, subtrees)):
                    if number % _ROWS_BETWEEN_CHECKS == 0:
                        require_unchanged()
                    yield row

        return Rows(columns_for(pattern), stream())

    def count(self, text: str, bindings: bool = False) -> int:
        pattern = self.read(text)
        with self.fitted(pattern) as tables:
            return count_matches(tables, pattern, self.scope, bindings)

    def groups(self, text: str, by: Sequence[str], bindings: bool = False) -> Rows:
        if not by:
            raise InputError("nothing to group by; give a node's name, treebank or file")
        pattern = self.read(text)
        with self.fitted(pattern) as tables:
            found = run(tables.store, groups_sql(tables, pattern, self.scope, by, bindings))
            return Rows([column[0] for column in found.description], found.fetchall())

    def table(self, patterns: Definitions, by: Sequence[str], bindings: bool = False) -> Rows:
        """A row for each treebank or file, and a column of counts for each pattern."""
        by = list(dict.fromkeys(by))
        if not by or not set(by) <= set(PARTS):
            raise InputError(
                "a table of patterns has a row for each treebank or file; group by those"
            )
        definitions = read_definitions(patterns)
        if not definitions:
            raise InputError("there are no patterns; each line is a name, a tab and a pattern")
        columns, counts = [*by, "words"], []
        with reading(self.db) as store:
            for done, one in enumerate(definitions):
                self._reporter.progress("Searching", done, len(definitions))
                try:
                    if one.name in columns:
                        raise InputError(f"the table has a column {one.name} already; rename this")
                    pattern = self.read(one.text)
                    tables = self._tables(store, pattern, f"{one.name}: ")
                    sql = groups_sql(tables, pattern, self.scope, by, bindings)
                    counts.append({row[: len(by)]: row[len(by)] for row in run(store, sql)})
                except InputError as error:
                    raise one.error(error.problem) from None
                columns.append(one.name)
            self._reporter.progress("Searching", 1, 1)
            sizes = store.execute(sizes_sql(self.scope, by)).fetchall()
        return Rows(columns, [(*row, *(n.get(row[:-1], 0) for n in counts)) for row in sizes])

    def sql(self, text: str, by: Sequence[str] = (), bindings: bool = False) -> str:
        """The statement that finds the matches or, given `by`, counts them."""
        pattern = self.read(text)
        with self.fitted(pattern) as tables:
            if by:
                return groups_sql(tables, pattern, self.scope, by, bindings) + ";"
            query = Query(tables, pattern, self.scope, pattern.names)
        first = query.first
        columns = [f"{first}.tree_id AS tree", f"{first}.id AS node", f"{first.is_word} AS is_word"]
        for name, place in query.named.items():
            columns.append(f'{place}.id AS "{name}"')
            if bindings and place.is_word not in ("0", "1"):
                columns.append(f'{place.is_word} AS "{name} is_word"')
        return query.sql(columns, bindings) + ";"

    def _tables(self, store: sqlite3.Connection, pattern: Pattern, prefix: str = "") -> Tables:
        tables = tables_for(store, pattern, self.scope)
        if self._reporter is not SILENT:
            for notice in notices(tables, pattern, self.scope):
                self._reporter.notice(prefix + notice)
        return tables


def count_matches(tables: Tables, pattern: Pattern, scope: Scope, bindings: bool) -> int:
    query = Query(tables, pattern, scope, pattern.names if bindings else ())
    sql = query.sql(query.identity(), bindings, ordered=False)
    return int(run(tables.store, f"SELECT count(*) FROM ({sql})").fetchone()[0])
