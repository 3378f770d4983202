"""What the latent lexicon knows of a word: its lower-cased form, its casing and its class."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from sqlite3 import Connection

from hdstore.models.spelling import CASINGS, Spelling, spellings
from hdstore.text.words import normalize

LONGEST_SUFFIX = 4
SMALLEST_CLASS = 25  # words

WordClass = tuple[str, str]  # shape and suffix


def casing_number(spelling: Spelling, first: bool) -> int:
    """The capital that opens a sentence says nothing about its word."""
    return 0 if first and spelling.casing == "capital" else CASINGS.index(spelling.casing)


def spell(connection: Connection, words: Iterable[str]) -> dict[str, Spelling]:
    distinct = list(dict.fromkeys(words))
    return dict(zip(distinct, spellings(connection, map(normalize, distinct)), strict=True))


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
