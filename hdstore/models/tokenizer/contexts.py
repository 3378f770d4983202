"""The three decisions that split a text, and the contexts in which each is counted.

A level names some facts about the units around a place: `lower+1` is the next unit in lower case,
and `space-1` says whether a space follows the one before. Nothing here belongs to one language.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from hdstore.text.characters import ADDRESS, FULL_STOPS, UNSPACED, Span, kinds, shape

SPACE, NO_SPACE = "_", "~"
_DOUBT = 0.005

Chain = tuple[str, ...]  # levels, each of which backs off to the one before


class Decision(NamedTuple):
    name: str
    trunk: Chain
    branches: tuple[Chain, ...]  # each backs off to the trunk's last level


# Does a token end after this piece, which is a run of letters or digits or one other character?
TOKEN = Decision(
    "token",
    (
        "class space class+1",
        "space-1 class space class+1 space+1",
        "space-1 shape space shape+1 space+1",
    ),
    (
        (
            "lower space class+1 space+1",
            "lower space lower+1",
            "lower space lower+1 space+1 lower+2",
        ),
        ("class space lower+1 space+1", "class space lower+1 space+1 lower+2"),
        ("lower-1 space-1 lower space class+1", "lower-1 space-1 lower space lower+1"),
        ("shape-1 space-1 shape space shape+1 space+1 shape+2",),
    ),
)

# Does a sentence end after this token?
SENTENCE = Decision(
    "sentence",
    ("category space category+1", "class space class+1"),
    (
        ("shape space class+1", "lower space class+1"),
        ("class space shape+1", "class space form+1"),
        ("category space form+1",),
        ("class-1 space-1 class space class+1", "shape-1 space-1 shape space class+1"),
        ("class space class+1 space+1 class+2", "class space shape+1 space+1 shape+2"),
        ("length class space class+1",),
    ),
)

# Is this token several words here? French `des` is, if it means "of the".
WORDS = Decision(
    "words",
    ("lower", "form"),
    (
        ("class-1 lower", "ending-1 lower", "lower-1 lower"),
        ("lower-2 lower",),
        ("lower lower+1",),
    ),
)


def is_in_doubt(p: float) -> bool:
    """Whether the branches are needed, where the trunk gives a cut this probability."""
    return _DOUBT < p < 1 - _DOUBT


def _class(form: str) -> str:
    """The kind of its first character, with a + if more punctuation follows."""
    first = kinds(form[0])
    return first if len(form) == 1 or first.isalnum() or first == ADDRESS else f"{first}+"


def _category(form: str) -> str:
    if form[0] in FULL_STOPS:
        return "."
    return "L" if form[0] == ADDRESS else unicodedata.category(form[0])[0]


_FACTS: dict[str, Callable[[str], str]] = {
    "form": str,
    "lower": str.lower,
    "ending": lambda form: form[-2:].lower(),
    "shape": shape,
    "class": _class,
    "category": _category,
}


@lru_cache(maxsize=10_000)
def _length(tokens: int, in_lower_case: int) -> str:
    """Roughly how many tokens the sentence has so far, and how many of them are in lower case."""
    return f"{min(tokens.bit_length(), 5)}/{min(in_lower_case.bit_length(), 3)}"


def normal_form(typed: str) -> str:
    """One spelling for all addresses, for all white space, and for each accented letter."""
    return ADDRESS if typed[0] == ADDRESS else unicodedata.normalize("NFC", " ".join(typed.split()))


class Units:
    """A run of pieces or of tokens, with a column of values for each fact."""

    def __init__(self, text: str, spans: Sequence[Span]) -> None:
        typed = [text[start:end] for start, end in spans]
        self.forms = _mapped(normal_form, typed)
        spaces = [SPACE if one[1] < other[0] else NO_SPACE for one, other in pairwise(spans)]
        self.columns = {"space": [*spaces, SPACE], "length": [""] * len(spans)}

    def sentence_ends(self, is_end: Callable[[int], object]) -> list[int]:
        """Asks `is_end` of each token but the last, in turn, since `length` follows the answers."""
        self._space_wide_punctuation()
        lengths, so_far, lower, ends = self.column("length"), 0, 0, []
        for at, kind in enumerate(self.column("class")[:-1]):
            so_far, lower = so_far + 1, lower + (kind == "a")
            lengths[at] = _length(so_far, lower)
            if is_end(at):
                ends.append(at)
                so_far = lower = 0
        return ends

    def _space_wide_punctuation(self) -> None:
        """Whether a space follows `。` is the writer's whim, and says nothing of sentences."""
        classes, spaces = self.column("class"), self.column("space")
        if UNSPACED in classes:
            for at, (one, other) in enumerate(pairwise(classes)):
                if one[0] in "。！？" or (other == UNSPACED and not one.isalnum()):
                    spaces[at] = SPACE

    def column(self, fact: str) -> list[str]:
        if fact not in self.columns:
            name, offset = _parsed(fact)
            if not offset:
                self.columns[fact] = _mapped(_FACTS[name], self.forms)
            else:
                values, padding = self.column(name), [""] * abs(offset)
                self.columns[fact] = (values + padding)[offset:] if offset > 0 else padding + values
        return self.columns[fact]

    def facts(self, level: str) -> Iterator[list[str]]:
        return map(self.column, level.split())


@cache
def _parsed(fact: str) -> tuple[str, int]:
    name, *offset = re.split("(?=[+-])", fact)
    return name, int(offset[0]) if offset else 0


def _mapped(function: Callable[[str], str], values: list[str]) -> list[str]:
    results = {value: function(value) for value in set(values)}
    return list(map(results.__getitem__, values))
