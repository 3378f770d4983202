"""What the latent lexicon knows of a word: its lower-cased form, its casing and its class."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from sqlite3 import Connection
from typing import NamedTuple

from hdstore.resources import query_text
from hdstore.store.loading.vocabulary import word_shape_parameters
from hdstore.text.words import normalize

CASINGS = ("lower", "capital", "upper", "mixed")
LONGEST_SUFFIX = 4
SMALLEST_CLASS = 25  # words

WordClass = tuple[str, str]  # shape and suffix


class Spelling(NamedTuple):
    folded: str
    shape: str
    casing: str

    def casing_number(self, first: bool) -> int:
        """The capital that opens a sentence says nothing about its word."""
        return 0 if first and self.casing == "capital" else CASINGS.index(self.casing)


def spell(connection: Connection, words: Iterable[str]) -> dict[str, Spelling]:
    normalized = {word: normalize(word) for word in words}
    parameters = word_shape_parameters(normalized.values())
    rows = connection.execute(query_text("lookups/word_shapes"), parameters)
    return {
        word: Spelling(text.lower(), shape, casing)
        for (word, text), (_, _, shape, casing) in zip(normalized.items(), rows, strict=True)
    }


def find_classes(shapes: Mapping[str, str]) -> dict[str, WordClass]:
    """Sorts folded words, given with their shapes, by the longest suffix that enough share."""
    classes: dict[str, WordClass] = {}
    for length in range(LONGEST_SUFFIX, 0, -1):
        endings = {
            word: (shape, word[-length:])
            for word, shape in shapes.items()
            if word not in classes and len(word) > length
        }
        sizes = Counter(endings.values())
        classes |= {word: end for word, end in endings.items() if sizes[end] >= SMALLEST_CLASS}
    return {word: classes.get(word, (shape, "")) for word, shape in shapes.items()}


def class_of_new_word(spelling: Spelling, classes: Sequence[WordClass]) -> int:
    """The number of the class that fits best: of the same shape, then with the longest suffix."""

    def fit(number: int) -> tuple[bool, int]:
        shape, suffix = classes[number]
        return shape == spelling.shape, len(suffix) if spelling.folded[1:].endswith(suffix) else -1

    return max(range(len(classes)), key=fit)
