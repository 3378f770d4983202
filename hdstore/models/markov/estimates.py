"""The views' shares and weights, in hash tables that the kernel can read.

A word's rows are read with the first batch that has the word, into a table of its own, and kept
until the cache is full. The word-free rows are kept for good. A lone sentence needs few of them, so
at first only those about the symbols at hand are read.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from hdstore.models.markov.events import (
    BARE_HEAD,
    NO_SIBLING,
    WORD_FACTORS,
    Events,
    bracket_depths,
)
from hdstore.models.markov.kernel import factors, fine
from hdstore.models.markov.kernel.buckets import BUCKET, WORD_ID, insert
from hdstore.models.markov.kernel.layout import Array
from hdstore.models.markov.levels import Level, are_for_dependencies, multiplier
from hdstore.models.markov.shares import ShareViews
from hdstore.models.markov.symbols import Symbols
from hdstore.models.markov.unknown_words import WordClasses
from hdstore.models.spelling import CASINGS, spellings
from hdstore.parser.vectors import aligned
from hdstore.store.sqlite.bulk import as_json
from hdstore.text.words import normalize

_MAX_BUCKETS = 2_250_000  # of 64 bytes
_ENTRIES_A_BUCKET = 1.5  # few, so that a bucket is seldom full
_MAX_TOKEN_CELLS = 4_200_000  # tokens × symbols, of 24 bytes
_CELLS_AT_ONCE = 200_000  # events to evaluate, of about 200 bytes
# Past either of these, it is quicker to read all the word-free rows.
_FEW_TOKENS = 40
_FEW_READS = 3
_UNKNOWN = (-1, 0, 1)  # bucket 0 stays empty

_ROW = np.dtype(
    [(name, np.int64) for name in ("word", "context", "outcome")]
    + [(name, np.float64) for name in ("share", "weight")]
)
# Events by the word in their context. One has a word or an outcome but never both, so a signed
# number carries either, and each column saved is time saved.
GIVEN = """
    SELECT given_id, context_id, outcome_id - word_id, share, weight FROM {view}
    WHERE given_id IN (SELECT value FROM json_each(:words))
"""
GENERATED = """
    SELECT word_id, context_id, share FROM {view}
    WHERE given_id = 0 AND word_id IN (SELECT value FROM json_each(:words))
"""
WORD_FREE = """
    SELECT 0, context_id, outcome_id, share, weight FROM {view}
    WHERE given_id = 0 AND word_id = 0
"""
_PHRASE_FEATURES = ("label", "parent", "head_child", "head_tag", "previous")
_AT_HAND = " AND ".join(
    f"+{one} IN (SELECT value FROM json_each(:ids))" for one in _PHRASE_FEATURES
)
_SOME_WORD_FREE = f"{WORD_FREE} AND context_id IN ({{contexts}} AND {_AT_HAND[1:]})"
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
    """The search for dependencies weighs only a word's likely tags, and reads no rows itself."""

    def __init__(self, views: ShareViews, levels: dict[str, list[Level]], symbols: Symbols) -> None:
        self._for_phrases = not are_for_dependencies(levels)
        self._views = views
        self._symbols = symbols
        self._classes = WordClasses(views, symbols)
        keys = np.zeros(BUCKET, np.int64)
        self.arrays = factors.Estimates(keys, keys.view(float), *_level_arrays(levels))
        self._used = 1
        self._tokens: dict[str, _Token] = {}
        self._tables: dict[int, tuple[int, int, int]] = {}
        generating = as_json(
            level.id for factor in WORD_FACTORS for level in levels.get(factor, ())
        )
        weights = views.numbers("markov_weights", GENERATING, _SHORT_ROW, {"levels": generating})
        self._generating = weights["word"], weights["context"], weights["value"]
        self._word_free, self._word_free_end = _UNKNOWN, 1
        # The symbols whose word-free rows are read; None for all.
        self._covered: set[int] | None = {NO_SIBLING, BARE_HEAD} if self._for_phrases else None
        self._reads = 0
        self._read_word_free()

    def prepare(self, tokens: Iterable[str]) -> None:
        """Reads the rows of these tokens. Those of earlier tokens may be dropped."""
        if self._used > _MAX_BUCKETS or len(self._tokens) * len(self._symbols) > _MAX_TOKEN_CELLS:
            self._forget_words()
        new = list(set(tokens).difference(self._tokens))
        if len(new) > _FEW_TOKENS and self._covered is not None:
            self._covered = None
            self._read_word_free()
        step = _MAX_TOKEN_CELLS // 4 // len(self._symbols) + 1
        for first in range(0, len(new), step):
            self._read_tokens(new[first : first + step])

    def _read_tokens(self, new: list[str]) -> None:
        spelled = spellings(self._views.connection, map(normalize, new))
        folded, shape, casing = zip(*spelled, strict=True)
        ids, lexicon = self._classes.describe(folded, shape)
        if unread := {one for one in ids if one > 0}.difference(self._tables):
            self._read_words(sorted(unread))
        rows = [self._tables.get(one, _UNKNOWN) for one in ids]
        casings = [CASINGS.index(name) for name in casing]
        tags = self._weigh_tags(np.array([*rows, self._word_free]), lexicon, casings)
        self._tokens.update(
            zip(new, map(_Token, rows, lexicon, tags, casings, folded), strict=True)
        )

    def _forget_words(self) -> None:
        """Empties the cache, but for the word-free table, which moves to the front."""
        (_, first, size), keys = self._word_free, self.arrays.keys.reshape(-1, BUCKET)
        end = 1 + self._word_free_end - first
        keys[1:end] = keys[first : self._word_free_end]
        keys[end : self._used] = 0
        self._word_free, self._tokens, self._tables = (0, 1, size), {}, {}
        self._used = self._word_free_end = end
        self._classes.forget()

    def cover(self, symbol_ids: Iterable[int], rows: Array) -> None:
        """Reads the word-free rows of every context that is made of these symbols.

        Their table may move, so this also mends the last of `rows`, which says where it is.
        """
        if self._covered is not None and not self._covered.issuperset(wanted := set(symbol_ids)):
            self._reads += 1
            self._covered = None if self._reads >= _FEW_READS else self._covered | wanted
            self._read_word_free()
        rows[-1] = self._word_free

    def token(self, token: str) -> _Token:
        return self._tokens[token]

    def rows(self, tokens: Iterable[str]) -> Array:
        """Where the table of each prepared token is, and last the word-free table."""
        return np.array([*(self._tokens[token].row for token in tokens), self._word_free])

    def words(self, tokens: Sequence[str]) -> fine.Words:
        """The arrays for a sentence whose tokens were prepared."""
        found = [self._tokens[token] for token in tokens]
        tags = np.array([token.tags[0] for token in found])
        tags[0] = found[0].tags[1]
        depth = bracket_depths(token.folded for token in found)
        return fine.Words(self.rows(tokens), np.array([one.lexicon for one in found]), tags, depth)

    def evaluate(self, factor: str, events: Events, rows: Array, lowest: Array | float) -> Array:
        """The factor's value for each event, whose words are positions in `rows`."""
        ids = (one for name in _PHRASE_FEATURES for one in np.ravel(events.get(name, 0)).tolist())
        self.cover(ids, rows)
        matrix = np.zeros((len(events["outcome"]), len(factors.COLUMNS)), np.int32)
        for index, name in enumerate(factors.COLUMNS):
            if name in events:
                matrix[:, index] = events[name]
        values = np.full(len(matrix), lowest, float)
        factors.evaluate(self.arrays, rows, factors.FACTORS.index(factor), matrix, values)
        return values

    def head_tags(self) -> Array:
        """(phrases, symbols) log P(head tag | phrase), with nothing else known."""
        ids, rows = self._symbols.ids[:-1], np.array([self._word_free])
        table = np.empty((self._symbols.phrases, len(ids)))
        step = _CELLS_AT_ONCE // len(ids)
        for first in range(0, len(table), step):
            part = table[first : first + step]
            phrase, tag = np.indices(part.shape).reshape(2, -1)
            events = {"sibling": ids[first + phrase], "outcome": ids[tag]}
            events["head_word"] = np.full(len(tag), -1)
            part[phrase, tag] = np.log(self.evaluate("tag", events, rows, 0.0) + 1e-9)
        return table

    def _weigh_tags(self, rows: Array, lexicon: Array, casings: list[int]) -> Array:
        """Turns `lexicon`, which comes as if each word were new, into the tokens' own.

        Returns the tokens' `tags`.
        """
        ids = self._symbols.ids[self._symbols.phrases : -1]

        def weigh(factor: int, rows: Array, outcomes: Array, values: Array, initial: int) -> None:
            event = np.zeros(len(factors.COLUMNS), np.int64)
            event[factors.INITIAL] = initial
            factors.evaluate_tags(self.arrays, rows, factor, event, ids, outcomes, values)

        # An unknown word has no shares, so all are multiplied by the same weights.
        known = np.flatnonzero(rows[:-1, WORD_ID] > 0)
        values = np.vstack([lexicon[known], np.ones(len(self._symbols))])
        tables = np.vstack([rows[known], _UNKNOWN, rows[-1]])
        weigh(factors.P_LEXICON, tables, np.arange(len(values)), values, 0)
        lexicon *= values[-1]
        lexicon[known] = values[:-1]
        if not self._for_phrases:
            return np.empty((len(lexicon), 0))
        by_place = np.full((2, *lexicon.shape), 1 / len(CASINGS))
        for initial, values in enumerate(by_place):
            weigh(factors.P_CASING, rows, np.array(casings), values, initial)
        by_place *= lexicon
        return by_place.swapaxes(0, 1)

    def _read_word_free(self) -> None:
        """Makes a new table of the covered rows, and of the contexts that generate words."""
        query = WORD_FREE if self._covered is None else _SOME_WORD_FREE
        rows = self._views.rows(query, _ROW, ids=as_json(self._covered or ()))
        (self._word_free,) = self._new_tables([0], [self._generating, *self._entries(rows)])
        self._word_free_end = self._used

    def _read_words(self, ids: list[int]) -> None:
        _, word, _, share = self.arrays.mixers
        entries = self._entries(
            self._views.rows(GIVEN, _ROW, without="markov_ptop", words=as_json(ids))
        )
        rows = self._views.rows(GENERATED, _SHORT_ROW, without="markov_p1", words=as_json(ids))
        keys = rows["context"] + rows["word"] * word + share
        entries.append((rows["word"], keys, rows["value"]))
        self._tables.update(zip(ids, self._new_tables(ids, entries), strict=True))

    def _entries(self, rows: Array) -> list[_Entries]:
        """The shares of some events, and the weights of their contexts."""
        given, word, outcome, share = self.arrays.mixers
        contexts = rows["context"] + rows["word"] * given
        events = contexts + np.where(rows["outcome"] < 0, -word, outcome) * rows["outcome"] + share
        repeats = np.append(False, contexts[1:] == contexts[:-1])[: len(rows)]
        weights = rows["word"][~repeats], contexts[~repeats], rows["weight"][~repeats]
        return [(rows["word"], events, rows["share"]), weights]

    def _new_tables(self, ids: list[int], entries: list[_Entries]) -> list[tuple[int, int, int]]:
        """A table for each of these words, whose ids must rise, as rows of `fine.Words`."""
        words, keys, values = (np.concatenate(column) for column in zip(*entries, strict=True))
        table = np.searchsorted(ids, words)
        sizes = (np.bincount(table, minlength=len(ids)) / _ENTRIES_A_BUCKET).astype(int) + 1
        tables = np.column_stack([ids, self._used + np.cumsum(sizes) - sizes, sizes])
        end = self._used + int(sizes.sum())
        self._reserve(end + len(keys))  # however far they spill
        last = insert(self.arrays.keys, self.arrays.values, tables, table, keys, values)
        self._used = max(end, last + 1)
        return list(map(tuple, tables.tolist()))

    def _reserve(self, buckets: int) -> None:
        if buckets * BUCKET > len(self.arrays.keys):
            # Pages that are never written cost no memory.
            keys = aligned(max(buckets, _MAX_BUCKETS) * 5 // 4 * BUCKET, dtype=np.int64)
            keys[: self._used * BUCKET] = self.arrays.keys[: self._used * BUCKET]
            self.arrays = self.arrays._replace(keys=keys, values=keys.view(float))


def _level_arrays(levels: dict[str, list[Level]]) -> tuple[Array, ...]:
    """The fields of `factors.Estimates` that describe the levels."""
    contexts: list[tuple[int, ...]] = []
    terms: list[tuple[int, int]] = []
    for factor in factors.FACTORS:
        below: set[str] = set()
        for level in reversed(levels.get(factor, ())):
            first = len(terms)
            for name in sorted(below.symmetric_difference(level.features)):
                sign = -1 if name in below else 1
                terms.append((factors.COLUMNS.index(name), sign * multiplier(name)))
            below = set(level.features)
            contexts.append((first, len(terms), level.seed, level.lexical))
    events = [
        [multiplier(f"{factor} {name}") * (name in used) for name in factors.COLUMNS]
        for factor in factors.FACTORS
        for used in [{"outcome"}.union(*(level.conditions for level in levels.get(factor, ())))]
    ]
    firsts = np.cumsum([0, *(len(levels.get(factor, ())) for factor in factors.FACTORS)])
    mixers = [multiplier(name) for name in ("given", "word", "outcome", "share")]
    probes = np.zeros((factors.AT_ONCE, max(map(len, levels.values())), 4), np.int64)
    return firsts, *map(np.array, (contexts, terms, events, mixers)), probes
