"""The markov model's symbols, words and unknown-word classes, kept in step with its counts."""

from collections import Counter
from collections.abc import Iterable
from sqlite3 import Connection

import numpy as np

from hdstore.models.markov.levels import Integers
from hdstore.models.markov.marks import Marks, Symbol
from hdstore.resources import query_text
from hdstore.store.sqlite.bulk import as_json


def word_classes(connection: Connection, shapes: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """The classes of each (lower-cased word, shape), from the widest to the narrowest."""
    rows = connection.execute(query_text("lookups/word_classes"), {"words": as_json(shapes)})
    return {word: classes for word, *classes in rows}


class Vocabulary:
    """Gives ids as they are needed; `remove_unused` takes back those that nothing counts."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.marks = Marks(connection)
        self._classes: dict[int, list[str]] = {}
        self.symbols: dict[Symbol, int] = {
            Symbol(label, marks, bool(is_tag)): symbol_id
            for symbol_id, label, marks, is_tag in connection.execute(
                "SELECT id, label, marks, is_tag FROM markov_symbol"
            )
        }

    def symbol_id(self, symbol: Symbol) -> int:
        if symbol not in self.symbols:
            (self.symbols[symbol],) = self._connection.execute(
                "INSERT INTO markov_symbol (label, marks, is_tag, n) VALUES (?, ?, ?, 0) "
                "RETURNING id",
                symbol,
            ).fetchone()
        return self.symbols[symbol]

    def word_ids(self, shapes: dict[str, str]) -> dict[str, int]:
        """The id of each lower-cased word, given with its shape."""
        classes = word_classes(self._connection, shapes.items())
        self._connection.executemany(
            "INSERT OR IGNORE INTO markov_word (text, class, tags) VALUES (?, ?, 0)",
            ((word, chain[-1]) for word, chain in classes.items()),
        )
        ids = dict(
            self._connection.execute(
                "SELECT text, id FROM markov_word WHERE text IN (SELECT value FROM json_each(?))",
                [as_json(shapes)],
            )
        )
        self._classes.update((ids[word], chain) for word, chain in classes.items())
        return ids

    def count_symbols(self, symbols: Integers, sign: int) -> None:
        self._connection.executemany(
            "UPDATE markov_symbol SET n = n + ? WHERE id = ?",
            ((sign * n, symbol) for symbol, n in enumerate(np.bincount(symbols).tolist())),
        )

    def count_pairs(self, words: Integers, tags: Integers, sign: int) -> None:
        """Takes the (word, tag) pairs that are new to the lexicon, or gone from it."""
        by_tag: Counter[tuple[str, int]] = Counter()
        by_class: Counter[tuple[str, str | None, int]] = Counter()
        chains = (tuple(self._classes[word]) for word in words.tolist())
        for (chain, tag), n in Counter(zip(chains, tags.tolist(), strict=True)).items():
            for depth, name in enumerate(chain):
                by_tag[name, tag] += n
                by_class[name, chain[depth - 1] if depth else None, depth] += n
        self._connection.executemany(
            "UPDATE markov_word SET tags = tags + ? WHERE id = ?",
            ((sign * n, word) for word, n in Counter(words.tolist()).items()),
        )
        add = "ON CONFLICT DO UPDATE SET n = n + excluded.n"
        self._connection.executemany(
            f"INSERT INTO markov_class (name, parent, depth, n) VALUES (?, ?, ?, ?) {add}",
            ((*row, sign * n) for row, n in by_class.items()),
        )
        self._connection.executemany(
            f"INSERT INTO markov_class_count (class, tag_id, n) VALUES (?, ?, ?) {add}",
            ((*row, sign * n) for row, n in by_tag.items()),
        )

    def remove_unused(self) -> None:
        self._connection.execute("DELETE FROM markov_word WHERE tags <= 0")
        for table in ("markov_symbol", "markov_class", "markov_class_count"):
            self._connection.execute(f"DELETE FROM {table} WHERE n <= 0")
