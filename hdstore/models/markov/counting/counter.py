"""Keeps the counts of the `markov` model in step with the trees.

Most levels count the distinct events of the level above (Kneser and Ney 1995). So a change goes
down the levels in turn: an event that appears at one level, or vanishes from it, is one more or
one fewer at the next.
"""

import sqlite3
from collections.abc import Iterable
from itertools import chain

import numpy as np
from sqlalchemy import Connection

from hdstore.models.markov import schema as tables
from hdstore.models.markov.counting.derivations import NODE_COLUMNS, stored_derivations
from hdstore.models.markov.counting.vocabulary import Vocabulary
from hdstore.models.markov.dependency.events import dependency_events
from hdstore.models.markov.dependency.tag_set import TagSet
from hdstore.models.markov.events import WORD_FACTORS, Events, neighbour_events, select, tree_events
from hdstore.models.markov.levels import (
    Integers,
    Level,
    are_for_dependencies,
    hashed,
    read_levels,
    shipped_levels,
)
from hdstore.models.markov.marks import shipped_marks
from hdstore.store import schema
from hdstore.store.corpus import holds_dependencies
from hdstore.store.sqlite.bulk import insert_rows
from hdstore.store.sqlite.connections import driver
from hdstore.store.sqlite.deltas import add_counts, add_missing, distinct, is_empty, stored_counts

TABLES = (
    tables.markov_symbol,
    tables.markov_word,
    tables.markov_context,
    tables.markov_count,
    tables.markov_total,
    tables.markov_class,
    tables.markov_class_count,
)

# Holding more would save few writes, and memory must not grow with the treebank.
_MAX_HELD_NODES = 1_000_000


class MarkovCounter:
    """Collects the nodes of whole trees, and moves the counts by `sign` for each.

    The counts go to `target` if there is one, so that a check can count without writing.
    """

    def __init__(
        self, connection: Connection, sign: int = 1, target: sqlite3.Connection | None = None
    ) -> None:
        self._connection = connection
        self._source = driver(connection)
        self._target = target or self._source
        self._sign = sign
        self._held: list[Integers] = []

    def add(self, nodes: Integers) -> None:
        """Takes rows of the `node` table in id order. Their words and rules must be stored."""
        wanted = [schema.node.columns.keys().index(name) for name in NODE_COLUMNS]
        kept = nodes[:, wanted].astype(np.int32)
        kept = kept[kept[:, -1] > kept[:, -2]]  # the model passes over empty constituents
        if len(kept):
            self._held.append(kept)
        if sum(map(len, self._held)) >= _MAX_HELD_NODES:
            self.finish()

    def finish(self) -> None:
        """Writes what is still held."""
        if not self._held:
            return
        levels = self._levels()
        vocabulary, nodes = Vocabulary(self._target), self._take_held()
        dependencies = are_for_dependencies(levels)
        trees, word_ids = stored_derivations(self._source, nodes, vocabulary, dependencies)
        vocabulary.count_symbols(trees.symbol, self._sign)
        counted = chain(tree_events(trees), neighbour_events(trees))
        if dependencies:
            tag_set = TagSet(vocabulary.symbols)
            upos = tag_set.upos[trees.symbol]
            vocabulary.count_symbols(upos[upos > 0], self._sign)
            counted = chain(dependency_events(trees, tag_set))
        changes = _Changes(self._target, self._sign)
        word_ids = np.append(word_ids, np.int32(0))  # position -1 is no word
        for factor, events in counted:
            changed = changes.count(levels[factor], events, word_ids)
            if factor == "lexicon":
                words, tags = word_ids[events["outcome"][changed]], events["tag"][changed]
                vocabulary.count_pairs(words, tags, self._sign)
        changes.write()
        if self._sign < 0:
            vocabulary.remove_unused()
            if is_empty(self._target, tables.markov_symbol):
                _forget_defaults(self._target)

    @staticmethod
    def clear(connection: Connection) -> None:
        for table in TABLES:
            connection.execute(table.delete())
        _forget_defaults(driver(connection))

    @staticmethod
    def discrepancies(connection: Connection, counted: Iterable[Integers]) -> list[str]:
        from hdstore.models.markov.counting.check import count_discrepancies

        return count_discrepancies(connection, counted)

    def _levels(self) -> dict[str, list[Level]]:
        """A store that has none for its kind of tree takes hdstore's, and hdstore's marks too."""
        levels = read_levels(self._target)
        if not levels or is_empty(self._target, tables.markov_symbol):
            dependencies = holds_dependencies(self._connection)
            if not levels or dependencies != are_for_dependencies(levels):
                self._target.execute("DELETE FROM markov_level")
                shipped = shipped_levels(self._target, dependencies)
                insert_rows(self._target, tables.markov_level, shipped)
                if is_empty(self._target, tables.markov_mark):
                    insert_rows(self._target, tables.markov_mark, shipped_marks())
        return read_levels(self._target)

    def _take_held(self) -> dict[str, Integers]:
        held, self._held = self._held, []
        return dict(zip(NODE_COLUMNS, np.concatenate(held).T, strict=True))


def _forget_defaults(connection: sqlite3.Connection) -> None:
    """With nothing counted, levels and marks stay only if they differ from hdstore's."""
    levels = connection.execute("SELECT * FROM markov_level").fetchall()
    marks = connection.execute("SELECT * FROM markov_mark").fetchall()
    if marks == shipped_marks() and levels in (
        shipped_levels(connection, kind) for kind in (False, True)
    ):
        connection.execute("DELETE FROM markov_level")
        connection.execute("DELETE FROM markov_mark")


class _Changes:
    """What one batch of trees adds to the counts of events and contexts, or takes from them."""

    def __init__(self, connection: sqlite3.Connection, sign: int) -> None:
        self._connection = connection
        self._sign = sign
        self._counts: list[list[Integers]] = []
        self._totals: list[list[Integers]] = []
        self._contexts: list[list[Integers]] = []

    def count(self, levels: list[Level], events: Events, word_ids: Integers) -> Integers:
        """Counts a factor's events. Returns those that appear at its last level, or vanish."""
        changed: dict[int, Integers] = {}
        for level in levels:
            used = {name: events[name] for name in (*level.conditions, "outcome")}
            if level.counted_from is None:
                changed[level.id] = self._count_level(level, used, word_ids)
            else:
                rows = changed[level.counted_from]
                changed[level.id] = rows[self._count_level(level, select(used, rows), word_ids)]
        return changed[levels[-1].id]

    def _count_level(self, level: Level, events: Events, word_ids: Integers) -> Integers:
        none = np.zeros(len(events["outcome"]), np.int8)
        is_word = level.factor in WORD_FACTORS
        key = {
            "given": word_ids[events["head_word"]] if level.lexical else none,
            "word": word_ids[events["outcome"]] if is_word else none,
            "context": level.context_ids(events),
            "outcome": none if is_word else events["outcome"],
        }
        rows, n = distinct(hashed(key))
        key = {name: column[rows] for name, column in key.items()}
        level_ids = np.full(len(rows), level.id, np.int32)
        self._counts.append([*key.values(), level_ids, self._sign * n])
        stored = stored_counts(self._connection, tables.markov_count, [*key.values(), level_ids])
        changed = stored == (0 if self._sign > 0 else n)

        context = {"given": key["given"], "context": key["context"]}
        firsts, *sums = distinct(hashed(context), n, changed)
        self._totals.append(
            [key["given"][firsts], key["context"][firsts], level_ids[firsts]]
            + [self._sign * column for column in sums]
        )
        if self._sign > 0:
            new = np.flatnonzero(changed)
            new = new[distinct(key["context"][new])[0]]
            features = [events.get(name, none)[rows[new]] for name in tables.FEATURES]
            self._contexts.append([key["context"][new], level_ids[new], *features])
        return np.compress(changed, rows)

    def write(self) -> None:
        add_counts(self._connection, tables.markov_count, _joined(self._counts))
        add_counts(self._connection, tables.markov_total, _joined(self._totals))
        if self._sign > 0:
            add_missing(self._connection, tables.markov_context, _joined(self._contexts))
        else:
            self._connection.execute(
                "DELETE FROM markov_context WHERE id NOT IN (SELECT context_id FROM markov_total)"
            )


def _joined(parts: list[list[Integers]]) -> list[Integers]:
    """Empties `parts`, to free their memory."""
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    parts.clear()
    return columns
