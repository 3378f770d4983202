"""Reads the model's shares and weights from markov_p1, markov_p2 and markov_ptop.

A user may have replaced any of these, or a view below them, so what comes back is checked.
"""

import sqlite3
import struct
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hdstore.errors import StoreError
from hdstore.models.markov.kernel.factors import FACTORS
from hdstore.models.markov.kernel.layout import Array
from hdstore.models.markov.levels import Level
from hdstore.store.sqlite.bulk import fetch_numbers
from hdstore.store.sqlite.connections import AnyConnection, driver
from hdstore.store.versions.views import replaced_views

# The factors that each view holds. Any other factor is read from markov_shares.
VIEWS = {
    "markov_p1": ("head", "sibling"),
    "markov_p2": ("upos", "tag", "word", "lexicon"),
    "markov_ptop": ("upos", "tag", "word"),
}
_KEY = "given_id, word_id, context_id, outcome_id"
_COLUMNS = f"{_KEY}, n, total, share, weight"
# A user's table may have no index. Once it was scanned this often, an indexed copy is cheaper.
_READS_BEFORE_COPYING = 16
_copies = count()


class SeenEvent(NamedTuple):
    view: str
    n: int
    total: int
    share: float
    weight: float


class ShareViews:
    def __init__(self, connection: AnyConnection, levels: Mapping[str, Sequence[Level]]) -> None:
        self.connection = driver(connection)
        self.replaced = [name for name in replaced_views(connection) if name.startswith("markov_")]
        others = [name for name in FACTORS if not any(name in held for held in VIEWS.values())]
        self._levels = {
            view: [level.id for factor in factors for level in levels.get(factor, ())]
            for view, factors in (VIEWS | {"markov_shares": others}).items()
        }
        self._sources = {view: view for view in VIEWS}
        self._sources["markov_shares"] = (
            "(SELECT *, outcome AS outcome_id FROM markov_shares "
            f"WHERE +level_id IN ({', '.join(map(str, self._levels['markov_shares']))}))"
        )
        self._reads: Counter[str] = Counter()
        for view in VIEWS:
            if not self._execute(view, f"SELECT {_COLUMNS} FROM {view} LIMIT 1").fetchall():
                raise self._error(f"the view {view} has no rows, so no tree has a probability")

    def rows(
        self, query: str, row: np.dtype[np.void], *, without: str = "", **parameters: object
    ) -> Array:
        """The rows of a query on each view in turn, `without` one that cannot have any.

        In it, {view} stands for the view, and {contexts} selects the ids of the view's contexts.
        """
        views = [view for view in self._sources if view != without]
        return np.concatenate(
            [
                self.numbers(view, filled, row, parameters)
                for view, filled in self._queries(query, views)
            ]
        )

    def event(
        self, level: Level, given_id: int, word_id: int, context_id: int, outcome_id: int
    ) -> SeenEvent | None:
        """The row of one event at one level, if the level saw it."""
        views = [view for view, held in self._levels.items() if level.id in held]
        query = f"SELECT n, total, share, weight FROM {{view}} WHERE ({_KEY}) = (?, ?, ?, ?)"
        for view, filled in self._queries(query, views):
            key = given_id, word_id, context_id, outcome_id
            for row in self._execute(view, filled, key).fetchall():
                return SeenEvent(view, *row)
        return None

    def numbers(self, view: str, query: str, row: np.dtype[np.void], parameters: Any) -> Array:
        """The rows of a query on any view, whose floats must be fit for probabilities."""
        try:
            rows = fetch_numbers(self._execute(view, query, parameters), row)
        except struct.error:
            raise self._unfit(view) from None
        for name in row.names or ():
            if row[name].kind == "f":
                self.check(view, rows[name])
        return rows

    def check(self, view: str, values: ArrayLike) -> None:
        """Refuses shares or weights that are NULL, negative, infinite or text."""
        try:
            numbers = np.asarray(values, float)
        except ValueError:
            raise self._unfit(view) from None
        if not ((numbers >= 0) & (numbers < np.inf)).all():
            raise self._unfit(view)

    def _queries(self, query: str, views: Iterable[str]) -> Iterator[tuple[str, str]]:
        for view in views:
            self._reads[view] += 1
            if self.replaced and self._reads[view] == _READS_BEFORE_COPYING:
                self._copy(view)
            yield view, query.format(view=self._sources[view], contexts=self._contexts(view))

    def _contexts(self, view: str) -> str:
        levels = ", ".join(map(str, self._levels[view]))
        return f"SELECT id FROM markov_context WHERE level_id IN ({levels})"

    def _copy(self, view: str) -> None:
        """If it is the user's, or reads one of theirs. The copy goes with the connection."""
        if view in self.replaced or set(self.replaced).difference(VIEWS):
            copy, source = f"markov_copy_{next(_copies)}", self._sources[view]
            self._execute(view, f"CREATE TEMP TABLE {copy} AS SELECT {_COLUMNS} FROM {source}")
            self._execute(view, f"CREATE INDEX temp.{copy}_by_key ON {copy} ({_KEY})")
            self._sources[view] = copy

    def _execute(self, view: str, query: str, parameters: Any = ()) -> sqlite3.Cursor:
        try:
            return self.connection.execute(query, parameters)
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_ERROR:
                raise
            problem = f"the view {view} cannot be read ({error}); it needs the original's columns"
            raise self._error(problem) from error

    def _unfit(self, view: str) -> StoreError:
        return self._error(f"the view {view} has a value that is NULL, negative or not a number")

    def _error(self, problem: str) -> StoreError:
        if not self.replaced:
            return StoreError(f"{problem}. `hdstore check` shows what is wrong with the store")
        return StoreError(
            f"{problem}. Mend your own {' or '.join(self.replaced)}, "
            "or drop it and run `hdstore rebuild`"
        )
