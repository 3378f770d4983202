"""The views' shares and weights, in hash tables that the kernel can read.

A word's rows are read with the first batch that has the word, into a table of its own, and kept
until the cache is full. The word-free rows are kept for good. A lone sentence needs few of them, so
at first only those about the symbols at hand are read.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from sqlite3 import Connection

import numpy as np

from hdstore.models.markov.events import (
    BARE_HEAD,
    CASINGS,
    NO_SIBLING,
    WORD_FACTORS,
    Events,
    bracket_depths,
)
from hdstore.models.markov.kernel import fine
from hdstore.models.markov.kernel.layout import Array
from hdstore.models.markov.levels import Level, multiplier
from hdstore.models.markov.symbols import Symbols
from hdstore.models.markov.unknown_words import WordClasses
from hdstore.resources import query_text
from hdstore.store.loading.vocabulary import word_shape_parameters
from hdstore.store.sqlite.bulk import as_json
from hdstore.text.words import normalize

_MAX_SLOTS = 9_000_000  # of 16 bytes
_MAX_TOKENS = 30_000
# Past either of these, it is quicker to read all the word-free rows.
_FEW_TOKENS = 100
_FEW_READS = 4
_UNKNOWN = (-1, 0, 0)  # slot 0 stays empty

_ROW = np.dtype(
    [(name, np.int64) for name in ("word", "context", "outcome")]
    + [(name, np.float64) for name in ("share", "weight")]
)
# Events by the word in their context. One has a word or an outcome but never both, so a signed
# number carries either, and each column saved is time saved.
GIVEN = """
    SELECT given_id, context_id, outcome - word_id, share, weight FROM markov_shares
    WHERE given_id IN (SELECT value FROM json_each(:words))
"""
GENERATED = """
    SELECT word_id, context_id, share FROM markov_shares
    WHERE given_id = 0 AND word_id IN (SELECT value FROM json_each(:words))
"""
WORD_FREE = """
    SELECT 0, context_id, outcome, share, weight FROM markov_shares
    WHERE given_id = 0 AND word_id = 0
"""
_PHRASE_FEATURES = ("label", "parent", "head_child", "head_tag", "previous")
_AT_HAND = " AND ".join(f"{one} IN (SELECT value FROM json_each(:ids))" for one in _PHRASE_FEATURES)
_SOME_WORD_FREE = f"{WORD_FREE} AND context_id IN (SELECT id FROM markov_context WHERE {_AT_HAND})"
# The word-free contexts that generate words, whose shares come with those words.
GENERATING = """
    SELECT 0, context_id, weight FROM markov_weights
    WHERE given_id = 0 AND level_id IN (SELECT value FROM json_each(:levels))
"""
_SHORT_ROW = np.dtype([("word", np.int64), ("context", np.int64), ("value", np.float64)])


_Entries = tuple[Array, Array, Array]  # the word whose table each goes in, its key, its value


@dataclass(frozen=True, slots=True)
class _Token:
    row: tuple[int, int, int]
    lexicon: Array  # (symbols,) P(lower-cased word | tag)
    tags: Array  # (2, symbols) P(word | tag), inside a sentence and at its start
    casing: int
    folded: str


class EstimateCache:
    def __init__(
        self, connection: Connection, levels: dict[str, list[Level]], symbols: Symbols
    ) -> None:
        self._connection = connection
        self._symbols = symbols
        self._classes = WordClasses(connection, symbols)
        keys = np.zeros((1, 2), np.int64)
        self.arrays = fine.Estimates(keys, keys.view(float), *_level_arrays(levels))
        self._used = 1
        self._tokens: dict[str, _Token] = {}
        self._tables: dict[int, tuple[int, int, int]] = {}
        self._word_free = self._new_word_free_table(levels)
        self._covered: set[int] | None = set()  # ids whose word-free rows are read; None for all
        self._reads = 0
        self.cover([NO_SIBLING, BARE_HEAD])

    def prepare(self, tokens: Iterable[str]) -> None:
        """Reads the rows of these tokens. Those of earlier tokens may be dropped."""
        if self._used > _MAX_SLOTS or len(self._tokens) > _MAX_TOKENS:
            end = self._word_free[fine.FIRST_SLOT] + self._word_free[fine.SLOT_MASK] + 1
            self.arrays.keys[end : self._used] = 0
            self._used, self._tokens, self._tables = end, {}, {}
            self._classes.forget()
        new = list(set(tokens).difference(self._tokens))
        if not new:
            return
        if len(new) > _FEW_TOKENS:
            self._cover_all()
        parameters = word_shape_parameters(map(normalize, new))
        shapes = self._connection.execute(query_text("lookups/word_shapes"), parameters)
        _, folded, shape, casing = zip(*shapes, strict=True)
        ids, as_new = self._classes.describe(folded, shape)
        if unread := {one for one in ids if one > 0}.difference(self._tables):
            self._read_words(sorted(unread))
        rows = [self._tables.get(one, _UNKNOWN) for one in ids]
        casings = [CASINGS.index(name) for name in casing]
        lexicon, tags = self._weigh_tags(np.array([*rows, self._word_free]), as_new, casings)
        self._tokens.update(
            zip(new, map(_Token, rows, lexicon, tags, casings, folded), strict=True)
        )

    def cover(self, symbol_ids: Iterable[int]) -> None:
        """Reads the word-free rows of every context that is made of these symbols."""
        if self._covered is None or self._covered.issuperset(wanted := set(symbol_ids)):
            return
        self._covered |= wanted
        self._reads += 1
        if self._reads > _FEW_READS:
            self._cover_all()
        else:
            rows = self._rows(_SOME_WORD_FREE, _ROW, ids=as_json(self._covered))
            self._insert(np.array([self._word_free]), self._entries(rows))

    def _cover_all(self) -> None:
        if self._covered is not None:
            self._insert(np.array([self._word_free]), self._entries(self._rows(WORD_FREE, _ROW)))
            self._covered = None

    def token(self, token: str) -> _Token:
        return self._tokens[token]

    def words(self, tokens: Sequence[str]) -> fine.Words:
        """The arrays for a sentence whose tokens were prepared."""
        found = [self._tokens[token] for token in tokens]
        tags = np.array([token.tags[0] for token in found])
        tags[0] = found[0].tags[1]
        rows = np.array([*(token.row for token in found), self._word_free])
        depth = bracket_depths(token.folded for token in found)
        return fine.Words(rows, np.array([token.lexicon for token in found]), tags, depth)

    def evaluate(self, factor: str, events: Events, rows: Array, lowest: Array | float) -> Array:
        """The factor's value for each event, whose words are positions in `rows`."""
        self.cover(
            one for name in _PHRASE_FEATURES for one in np.unique(events.get(name, 0)).tolist()
        )
        matrix = np.zeros((len(events["outcome"]), len(fine.COLUMNS)), np.int64)
        for index, name in enumerate(fine.COLUMNS):
            if name in events:
                matrix[:, index] = events[name]
        values = np.full(len(matrix), lowest, float)
        fine.evaluate(self.arrays, rows, fine.FACTORS.index(factor), matrix, values)
        return values

    def head_tags(self) -> Array:
        """(symbols, symbols) log P(head tag | symbol), with nothing else known."""
        ids = self._symbols.ids[:-1]
        symbol, tag = (grid.ravel() for grid in np.meshgrid(ids, ids, indexing="ij"))
        events = {"sibling": symbol, "head_word": np.full(len(tag), -1), "outcome": tag}
        values = self.evaluate("tag", events, np.array([self._word_free]), 0.0)
        return np.log(values + 1e-9).reshape(len(ids), len(ids))

    def _weigh_tags(self, rows: Array, as_new: Array, casings: list[int]) -> tuple[Array, Array]:
        symbols = self._symbols
        word, tag = np.indices(as_new.shape)[:, :, symbols.phrases :].reshape(2, -1)
        events = {"tag": symbols.ids[tag], "head_word": word, "outcome": word}
        lexicon = np.zeros_like(as_new)
        lexicon[word, tag] = self.evaluate("lexicon", events, rows, as_new[word, tag])
        tags = np.zeros((len(as_new), 2, len(symbols)))
        events["outcome"] = np.array(casings)[word]
        for initial in (0, 1):
            events["initial"] = np.full(len(word), initial)
            tags[word, initial, tag] = self.evaluate("casing", events, rows, 1 / len(CASINGS))
        return lexicon, tags * lexicon[:, None]

    def _new_word_free_table(self, levels: dict[str, list[Level]]) -> tuple[int, int, int]:
        """One with room for all the rows, which holds the contexts that generate words."""
        (rows,) = self._connection.execute(
            "SELECT (SELECT count(*) FROM markov_count WHERE given_id = 0 AND word_id = 0)"
            " + (SELECT count(*) FROM markov_total WHERE given_id = 0)"
        ).fetchone()
        tables = self._new_tables([0], np.array([rows]))
        generating = as_json(level.id for factor in WORD_FACTORS for level in levels[factor])
        weights = self._rows(GENERATING, _SHORT_ROW, levels=generating)
        self._insert(tables, [(weights["word"], weights["context"], weights["value"])])
        return self._tables[0]

    def _read_words(self, ids: list[int]) -> None:
        _, word, _, share = self.arrays.mixers
        entries = self._entries(self._rows(GIVEN, _ROW, words=as_json(ids)))
        rows = self._rows(GENERATED, _SHORT_ROW, words=as_json(ids))
        keys = rows["context"] + rows["word"] * word + share
        entries.append((rows["word"], keys, rows["value"]))
        owners = np.searchsorted(ids, np.concatenate([words for words, _, _ in entries]))
        self._insert(self._new_tables(ids, np.bincount(owners, minlength=len(ids))), entries)

    def _rows(self, query: str, row: np.dtype[np.void], **parameters: str) -> Array:
        return np.fromiter(self._connection.execute(query, parameters), row)

    def _entries(self, rows: Array) -> list[_Entries]:
        """The shares of some events, and the weights of their contexts."""
        given, word, outcome, share = self.arrays.mixers
        contexts = rows["context"] + rows["word"] * given
        events = contexts + np.where(rows["outcome"] < 0, -word, outcome) * rows["outcome"] + share
        repeats = np.append(False, contexts[1:] == contexts[:-1])[: len(rows)]
        weights = rows["word"][~repeats], contexts[~repeats], rows["weight"][~repeats]
        return [(rows["word"], events, rows["share"]), weights]

    def _new_tables(self, ids: list[int], entries: Array) -> Array:
        """Empty tables for these words, whose ids are in rising order, as rows of `fine.Words`."""
        sizes = 2 ** np.ceil(np.log2(entries * 1.4 + 1)).astype(int)
        tables = np.column_stack([ids, self._used + np.cumsum(sizes) - sizes, sizes - 1])
        self._reserve(int(sizes.sum()))
        self._tables.update(zip(ids, map(tuple, tables.tolist()), strict=True))
        return tables

    def _insert(self, tables: Array, entries: list[_Entries]) -> None:
        words, keys, values = (np.concatenate(column) for column in zip(*entries, strict=True))
        table = np.searchsorted(tables[:, fine.WORD_ID], words)
        fine.insert(self.arrays.keys, self.arrays.values, tables, table, keys, values)

    def _reserve(self, slots: int) -> None:
        if self._used + slots > len(self.arrays.keys):
            # Pages that are never written cost no memory.
            keys = np.zeros((max(self._used + slots, _MAX_SLOTS) * 5 // 4, 2), np.int64)
            keys[: self._used] = self.arrays.keys[: self._used]
            self.arrays = self.arrays._replace(keys=keys, values=keys.view(float))
        self._used += slots


def _level_arrays(levels: dict[str, list[Level]]) -> tuple[Array, Array, Array, Array]:
    """The fields of `fine.Estimates` that describe the levels."""
    contexts = [
        [multiplier(name) * (name in level.features) for name in fine.COLUMNS[: fine.HEAD_WORD]]
        + [level.seed, level.lexical]
        for factor in fine.FACTORS
        for level in levels[factor]
    ]
    events = [
        [multiplier(f"{factor} {name}") * (name in used) for name in fine.COLUMNS]
        for factor in fine.FACTORS
        for used in [{"outcome"}.union(*(level.conditions for level in levels[factor]))]
    ]
    firsts = np.cumsum([0, *(len(levels[factor]) for factor in fine.FACTORS)])
    mixers = [multiplier(name) for name in ("given", "word", "outcome", "share")]
    return firsts, np.array(contexts), np.array(events), np.array(mixers)
