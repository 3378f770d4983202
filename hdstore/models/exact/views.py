"""Reads probabilities from the views. The only arithmetic is share + weight × the level below.

That is interpolated absolute discounting (Ney, Essen and Kneser 1994), with a weight that also
grows with a context's distinct outcomes (Witten and Bell 1991).
"""

import sqlite3
import sys
from bisect import bisect
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from operator import attrgetter
from random import Random
from typing import Any, Generic, NamedTuple, TypeVar

from hdstore.errors import StoreError
from hdstore.store.database import driver
from hdstore.store.sqlite.connections import AnyConnection
from hdstore.store.versions.views import replaced_views

Row = tuple[Any, ...]
Outcome = TypeVar("Outcome")

CACHED_LOOKUPS = 8_192


class Event(NamedTuple):
    """Something that a model gives a probability. The fields are the views' key columns."""

    label: str = ""
    rule: str | None = None
    head_slot: int = 0
    head: str = ""
    slot: int = 0
    dependent: str = ""
    parent: str = ""


class Estimate(NamedTuple):
    """A probability, with the counts at the most specific level that saw its event."""

    p: float
    n: float | None = None
    total: float | None = None
    level: str | None = None


NEVER_SEEN = Estimate(0.0, 0)


class Views:
    def __init__(self, connection: AnyConnection) -> None:
        self.connection = driver(connection)
        self.replaced = replaced_views(connection)

    def columns(self, view: str) -> list[str]:
        return [name.lower() for _, name, *_ in self.rows(view, f"PRAGMA table_info({view})")]

    def rows(self, view: str, query: str, parameters: Row | dict[str, Any] = ()) -> list[Row]:
        """Runs a query on `view`, which the user may have replaced with anything."""
        try:
            return self.connection.execute(query, parameters).fetchall()
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_ERROR:
                raise
            raise StoreError(
                f"the view {view} cannot be read ({error}); if you replaced it, give it the "
                "columns of the original, or drop it and run `hdstore rebuild`"
            ) from error

    def select(self, view: str, columns: Iterable[str], **equal: Any) -> list[Row]:
        where = " AND ".join([f"{name} = ?" for name in equal]) or "1"
        query = f"SELECT {', '.join(columns)} FROM {view} WHERE {where}"
        return self.rows(view, query, tuple(equal.values()))

    def estimates(
        self, view: str, key: Sequence[str], columns: str = "p, n, total", **equal: Any
    ) -> dict[Row, Estimate]:
        """The rows that have a probability above zero, by their key."""
        size = len(key)
        found = {}
        for row in self.select(view, [*key, columns], **equal):
            p = row[size]
            if not isinstance(p, float | int | None):
                raise StoreError(f"the view {view} gives {p!r} as a probability; it needs a number")
            if p and p > 0:
                found[_shared(row[:size])] = Estimate(p, row[size + 1], row[size + 2], view)
        return found


class Categorical(Generic[Outcome]):
    """Samples outcomes by their probabilities, and None with whatever those leave of 1."""

    def __init__(self, chances: Iterable[tuple[Outcome, float]], whole: bool = False) -> None:
        # Sorted, so that a seed gives the same samples whatever order the trees were loaded in.
        ordered = sorted(chances, key=repr)
        self._outcomes = [outcome for outcome, _ in ordered]
        self._bounds = list(accumulate(p for _, p in ordered))
        total = self._bounds[-1] if ordered else 0.0
        self._range = total if whole else max(total, 1.0)

    def draw(self, random: Random) -> Outcome | None:
        position = bisect(self._bounds, random.random() * self._range)
        return self._outcomes[position] if position < len(self._outcomes) else None


class Level:
    """One level of a distribution P(outcome | context): a view of shares, and one of weights.

    Without smoothing there is one level, whose shares are the whole probabilities. Rows are
    fetched by the columns in `by`, the words, which are what the count tables are clustered by.
    """

    def __init__(
        self,
        views: Views,
        context: Sequence[str],
        outcome: Sequence[str],
        by: Sequence[str],
        shares: str,
        weights: str | None = None,
    ) -> None:
        present = views.columns(shares)
        if "head_slot" not in present:  # a user's view need not have more than the public columns
            context = [name for name in context if name != "head_slot"]
            outcome = [name for name in outcome if name != "head_slot"]
        counts = [name if name in present else "NULL" for name in ("n", "total")]
        columns = ", ".join(["share" if weights else "p", *counts])
        weights_by = [name for name in by if name in context]

        def fetch_shares(*words: str) -> dict[Row, Estimate]:
            equal = dict(zip(by, words, strict=True))
            return views.estimates(shares, [*context, *outcome], columns, **equal)

        def fetch_weights(*words: str) -> dict[Row, float]:
            equal = dict(zip(weights_by, words, strict=True))
            rows = views.select(weights, [*context, "weight"], **equal) if weights else []
            return {_shared(row[:-1]): row[-1] for row in rows}

        def fetch_distribution(*key: Any) -> Categorical[Row]:
            rows = views.estimates(shares, outcome, columns, **dict(zip(context, key, strict=True)))
            return Categorical((row, estimate.p) for row, estimate in rows.items())

        self.seen = lru_cache(CACHED_LOOKUPS)(fetch_shares)
        self.context_of = _getter(context)
        self._weights = lru_cache(CACHED_LOOKUPS)(fetch_weights)
        self._distribution = lru_cache(CACHED_LOOKUPS)(fetch_distribution)
        self._key_of = _getter([*context, *outcome])
        self._words_of = _getter(by)
        self._context_words_of = _getter(weights_by)

    def estimate(self, event: Event, below: Estimate = NEVER_SEEN) -> Estimate:
        seen = self.seen(*self._words_of(event)).get(self._key_of(event))
        if not below.p:
            return seen or below
        weight = self._weights(*self._context_words_of(event)).get(self.context_of(event), 1.0)
        if seen is None:
            return Estimate(weight * below.p, below.n, below.total, below.level)
        return Estimate(seen.p + weight * below.p, seen.n, seen.total, seen.level)

    def draw(self, event: Event, random: Random) -> Row | None:
        """An outcome for the event's context, or None if it is for the level below to draw."""
        return self._distribution(*self.context_of(event)).draw(random)


def _getter(names: Sequence[str]) -> Callable[[Event], Row]:
    if len(names) > 1:
        return attrgetter(*names)
    return lambda event: (getattr(event, names[0]),) if names else ()


def _shared(key: Row) -> Row:
    """Keeps one copy of each rule and word, which thousands of cached rows repeat."""
    return tuple([sys.intern(part) if type(part) is str else part for part in key])
