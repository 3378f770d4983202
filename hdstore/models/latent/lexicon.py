"""P(word | state of a tag) in every grammar, read from the views as sentences need it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from sqlite3 import Connection

import numpy as np

from hdstore.models.latent.grammar import read_array
from hdstore.models.latent.spelling import casing_number, class_of_new_word, spell
from hdstore.models.latent.weights import Floats, Ints
from hdstore.models.spelling import CASINGS, Spelling

CACHED_WORDS = 5000
FORCED = 1e-9  # the weight of a word under a tag that the user gave, if the model gives it none


@dataclass(frozen=True)
class Words:
    """The probabilities of one sentence's words."""

    weights: Floats  # [grammars, rows, width]; row 0 is all zeros
    rows: Ints  # [words, symbols]

    def under(self, grammar: int, positions: Ints, tags: Ints) -> Floats:
        return self.weights[grammar, self.rows[positions, tags]]  # type: ignore[no-any-return]


class Lexicon:
    def __init__(self, connection: Connection, symbols: int, grammars: int, width: int) -> None:
        self._connection = connection
        self._shape = (grammars, width)
        self._classes = connection.execute(
            "SELECT shape, suffix FROM latent_class ORDER BY id"
        ).fetchall()
        self._casings = np.zeros((len(CASINGS), symbols, grammars, width), np.float32)
        for casing, symbol, grammar, state, p in connection.execute(
            "SELECT casing, symbol_id, grammar, state, p FROM latent_casings"
        ):
            self._casings[CASINGS.index(casing), symbol, grammar, state] = p or 0
        self._class = cache(self._read_class)
        self._word = lru_cache(CACHED_WORDS)(self._read_word)

    def look_up(self, tokens: Sequence[str], tags: Sequence[int] | None = None) -> Words:
        """With `tags`, each word has that tag alone."""
        spellings = spell(self._connection, tokens)
        rows = np.zeros((len(tokens), self._casings.shape[1]), np.int64)
        parts, count = [np.zeros((1, *self._shape), np.float32)], 1
        for position, token in enumerate(tokens):
            spelling = spellings[token]
            symbols, weights = self._word(spelling._replace(casing=""))
            if tags is not None:
                given = weights[symbols == tags[position]]
                symbols = np.array([tags[position]])
                weights = given if len(given) else np.full((1, *self._shape), FORCED, np.float32)
            parts.append(weights * self._casings[casing_number(spelling, position == 0), symbols])
            rows[position, symbols] = np.arange(count, count + len(symbols))
            count += len(symbols)
        return Words(np.concatenate(parts).transpose(1, 0, 2), rows)

    def _read_class(self, number: int) -> tuple[Ints, Floats, Floats]:
        """Its tags, and [tags, grammars, width] each, its back-off weights and unknown words."""
        rows = self._connection.execute(
            "SELECT symbol_id, grammar, state, backoff, unknown FROM latent_classes"
            " WHERE class_id = ?",
            (number,),
        )
        table = np.nan_to_num(np.array(rows.fetchall(), np.float64))
        symbols, grammars, states = table[:, :3].T.astype(np.int64)
        tags, places = np.unique(symbols, return_inverse=True)
        weights = np.zeros((2, len(tags), *self._shape), np.float32)
        weights[:, places, grammars, states] = table[:, 3:].T
        return tags, weights[0], weights[1]

    def _read_word(self, spelling: Spelling) -> tuple[Ints, Floats]:
        """Its tags, and its probabilities [tags, grammars, width]."""
        known = self._connection.execute(
            "SELECT class_id, of_class, unsplit FROM latent_word_tags"
            " WHERE word = ? ORDER BY symbol_id",
            (spelling.folded,),
        ).fetchall()
        if not known:
            tags, _, unknown = self._class(class_of_new_word(spelling, self._classes))
            return tags, unknown
        tags, backoff, _ = self._class(known[0][0])
        _, of_class, unsplit = np.array(known, np.float32).T[:, :, None, None]
        weights = backoff * of_class + unsplit
        query = "symbol_id, grammar, state", "share", "latent_word_shares WHERE word = ?"
        (symbols, grammars, states), shares = read_array(self._connection, *query, spelling.folded)
        weights[np.searchsorted(tags, symbols), grammars, states] += shares
        return tags, weights
