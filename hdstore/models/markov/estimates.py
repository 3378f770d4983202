"""The views' shares and weights, in hash tables that the kernel can read.

The word-free rows are read once. A word's rows are read with the first batch that has the word,
into a table of its own, and kept until the cache is full.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from sqlite3 import Connection

import numpy as np

from hdstore.models.markov.events import CASINGS, Events, bracket_depths
from hdstore.models.markov.levels import Level, multiplier
from hdstore.models.markov.symbols import Symbols
from hdstore.models.markov.unknown_words import WordClasses
from hdstore.parser.kernel import fine
from hdstore.parser.kernel.layout import Array
from hdstore.resources import query_text
from hdstore.store.bulk import as_json
from hdstore.text.words import normalize

_MAX_SLOTS = 6_000_000  # of 16 bytes
_MAX_TOKENS = 30_000
_UNKNOWN = (-1, 0, 0)  # slot 0 stays empty

_ROW = np.dtype([("word", np.int64), ("context", np.int64), ("part", np.int64), ("value", float)])
# A share has a word or an outcome but never both, so one signed `part` carries either.
LOOKUPS = (
    """SELECT given_id, context_id, 0, weight FROM markov_weights
    WHERE given_id IN (SELECT value FROM json_each(:words))""",
    """SELECT given_id, context_id, outcome - word_id, share FROM markov_shares
    WHERE given_id IN (SELECT value FROM json_each(:words) WHERE value > 0)""",
    """SELECT word_id, context_id, outcome, share FROM markov_shares
    WHERE given_id = 0 AND word_id IN (SELECT value FROM json_each(:words))""",
)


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
        self._read_tables([0])
        self._word_free = self._tables[0]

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
        words = as_json((word, word.lower()) for word in map(normalize, new))
        shapes = self._connection.execute(query_text("lookups/word_shapes"), {"words": words})
        _, folded, shape, casing = zip(*shapes, strict=True)
        ids, as_new = self._classes.describe(folded, shape)
        self._read_tables(sorted({one for one in ids if one > 0}.difference(self._tables)))
        rows = [self._tables.get(one, _UNKNOWN) for one in ids]
        casings = [CASINGS.index(name) for name in casing]
        lexicon, tags = self._weigh_tags(np.array([*rows, self._word_free]), as_new, casings)
        self._tokens.update(
            zip(new, map(_Token, rows, lexicon, tags, casings, folded), strict=True)
        )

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

    def _read_tables(self, ids: list[int]) -> None:
        """`ids` are in rising order; 0 stands for the word-free rows."""
        if not ids:
            return
        given, word, outcome, share = self.arrays.mixers
        parameters = {"words": as_json(ids)}
        found = [np.fromiter(self._connection.execute(one, parameters), _ROW) for one in LOOKUPS]
        rows = np.concatenate(found)
        kind = np.repeat(np.arange(len(found)), [len(part) for part in found])
        keys = rows["context"] + rows["word"] * np.array([given, given, word])[kind]
        keys += np.where(rows["part"] < 0, -word, outcome) * rows["part"] + (kind > 0) * share

        table = np.searchsorted(ids, rows["word"])
        sizes = 2 ** np.ceil(np.log2(np.bincount(table, minlength=len(ids)) * 1.5 + 1)).astype(int)
        tables = np.column_stack([ids, self._used + np.cumsum(sizes) - sizes, sizes - 1])
        self._reserve(int(sizes.sum()))
        values = np.ascontiguousarray(rows["value"])
        fine.insert(self.arrays.keys, self.arrays.values, tables, table, keys, values)
        self._tables.update(zip(ids, map(tuple, tables.tolist()), strict=True))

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
