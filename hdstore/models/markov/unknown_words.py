"""The lexicon's lowest level: how likely each tag is to make a word that it was never seen over.

P(class | tag) = share(class, tag) + weight(class) · P(parent class | tag)
"""

from collections.abc import Sequence

import numpy as np

from hdstore.models.markov.counting.vocabulary import word_classes
from hdstore.models.markov.kernel.layout import Array
from hdstore.models.markov.shares import ShareViews
from hdstore.models.markov.symbols import Symbols
from hdstore.store.sqlite.bulk import as_json

_NAMES = "(SELECT value FROM json_each(:words))"
LOOKUPS = {
    "words": f"SELECT word, id, weight FROM markov_words WHERE word IN {_NAMES}",
    "weights": "SELECT class, parent, weight, unknown FROM markov_class_weights "
    f"WHERE class IN {_NAMES}",
    "shares": f"SELECT class, tag_id, share FROM markov_class_shares WHERE class IN {_NAMES}",
}


class WordClasses:
    def __init__(self, views: ShareViews, symbols: Symbols) -> None:
        self._views = views
        self._connection = views.connection
        self._symbols = symbols
        self._classes: dict[str, tuple[Array, float]] = {}  # P(class | tag), and `unknown`

    def forget(self) -> None:
        self._classes.clear()

    def describe(self, words: Sequence[str], shapes: Sequence[str]) -> tuple[list[int], Array]:
        """Each lower-cased word's id, or -1, and its (words, symbols) probabilities.

        All unknown words with the same narrowest known class are one word to the model.
        """
        chains = word_classes(self._connection, zip(words, shapes, strict=True))
        self._read({name for chain in chains.values() for name in chain}.difference(self._classes))
        rows = self._connection.execute(LOOKUPS["words"], {"words": as_json(chains)})
        known = {word: (word_id, weight) for word, word_id, weight in rows}
        self._views.check("markov_words", [weight for _, weight in known.values()])
        found = []
        for word in words:
            name = next(filter(self._classes.__contains__, reversed(chains[word])))
            of_class, unknown = self._classes[name]
            found.append((of_class, *known.get(word, (-1, unknown))))
        of_classes, ids, weights = zip(*found, strict=True)
        probabilities = np.array(of_classes)
        probabilities *= np.array(weights)[:, None]
        return list(ids), probabilities

    def _read(self, names: set[str]) -> None:
        parameters = {"words": as_json(names)}
        rows = self._connection.execute(LOOKUPS["weights"], parameters).fetchall()
        shares = {name: np.zeros(len(self._symbols)) for name, *_ in rows}
        numbers = self._symbols.numbers.tolist()
        seen = self._connection.execute(LOOKUPS["shares"], parameters).fetchall()
        self._views.check("markov_class_weights", [row[2:] for row in rows])
        self._views.check("markov_class_shares", [row[2] for row in seen])
        for name, tag, share in seen:
            shares[name][numbers[tag]] = share
        for name, parent, weight, unknown in sorted(rows, key=lambda row: len(row[0])):
            above = 0.0 if parent is None else self._classes[parent][0]
            self._classes[name] = shares[name] + weight * above, unknown
