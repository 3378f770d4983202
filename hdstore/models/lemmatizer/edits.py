"""An edit rule turns a word into its lemma. Each of its three parts is counted on its own.

In lower case, `gemachte` becomes `machen` by removing `ge` from its start and replacing `te` with
`en` at its end. The third part says which letters of the result are capitals.
"""

import unicodedata
from collections.abc import Mapping
from difflib import SequenceMatcher
from functools import lru_cache
from itertools import zip_longest

START, END, CAPITALS = "start", "end", "capitals"
LOWER, KEPT, TITLE, UPPER = "lower", "kept", "title", "upper"

_PREFIXES = [slice(letters) for letters in (1, 2, 3)]
_SUFFIXES = [slice(-letters, None) for letters in (1, 2, 3, 4, 5)]
_LONGEST_ALIGNED = 200  # aligning takes quadratic time

Edit = tuple[str, str]  # what is removed and what is added; for capitals, '' and their style
Chain = tuple[str, ...]

NO_EDIT = {START: ("", ""), END: ("", ""), CAPITALS: ("", KEPT)}


def fold(text: str) -> str:
    """Lower case, letter for letter. `str.lower` makes two of the dotted capital I alone."""
    return text.replace("İ", "i").lower()


def subtag(xpos: str | None, features: Mapping[str, str]) -> str:
    pairs = "|".join(f"{name}={value}" for name, value in sorted(features.items()))
    return f"{xpos or ''} {pairs}".strip()


def contexts(word: str, opens_sentence: bool) -> dict[str, Chain]:
    """What each part is conditioned on, from the least to the most specific."""
    folded = fold(word)
    style = _style_of(word)
    return {
        START: ("", *map(folded.__getitem__, _PREFIXES[: len(word)])),
        END: ("", *map(folded.__getitem__, _SUFFIXES[: len(word)])),
        CAPITALS: (style, f"{style} {'first' if opens_sentence else 'later'}"),
    }


def edit_rule(word: str, lemma: str) -> dict[str, Edit]:
    folded = fold(lemma)
    start, end = _around_stem(fold(word), folded)
    styles = (one for one in (LOWER, KEPT, TITLE, UPPER) if capitalized(folded, one, word) == lemma)
    return {START: start, END: end, CAPITALS: ("", next(styles, KEPT))}


def edited(folded: str, start: Edit, end: Edit) -> str | None:
    """None unless the word has what the edits remove, and a stem between."""
    stop = len(folded) - len(end[0])
    if len(start[0]) < stop and folded.startswith(start[0]) and folded.endswith(end[0]):
        return start[1] + folded[len(start[0]) : stop] + end[1]
    return None


def capitalized(folded: str, style: str, word: str) -> str:
    if style == LOWER or (style == KEPT and word.islower()):
        return folded
    if style == KEPT:
        pairs = zip_longest(word, fold(word), folded, fillvalue="")
        return "".join([own if lower == letter else letter for own, lower, letter in pairs])
    return unicodedata.normalize("NFC", folded.upper() if style == UPPER else folded.capitalize())


def _style_of(word: str) -> str:
    if word == word.lower():
        return LOWER
    return TITLE if word[1:] == word[1:].lower() else UPPER if word.isupper() else "mixed"


@lru_cache(maxsize=1_000)
def _around_stem(word: str, lemma: str) -> tuple[Edit, Edit]:
    """The stem is their longest common substring."""
    if word.startswith(lemma):
        at, lemma_at, size = 0, 0, len(lemma)
    else:
        matcher = SequenceMatcher(None, word[:_LONGEST_ALIGNED], lemma[:_LONGEST_ALIGNED], False)
        at, lemma_at, size = matcher.find_longest_match()
    return (word[:at], lemma[:lemma_at]), (word[at + size :], lemma[lemma_at + size :])
