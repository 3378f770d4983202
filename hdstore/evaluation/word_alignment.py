"""Which word of the parses stands for which gold word, when they split one text differently.

The rules are those of the CoNLL 2018 shared task (Zeman et al. 2018). A token is known by the
characters that it covers, spaces apart. Words inside multiword tokens have no characters of their
own, and are paired by their spelling.
"""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from hdstore.trees.formats.conllu import Block, Row

Span = tuple[int, int]  # of characters, from the start of the text


@dataclass(eq=False, slots=True)
class Word:
    row: Row
    start: int  # its token's span
    stop: int
    in_multiword: bool
    head: "Word | None" = None  # None for a root, and where no head is given
    dependents: list["Word"] = field(default_factory=list)

    @property
    def spelling(self) -> str:
        form = unicodedata.normalize("NFC", self.row.form)
        return (form if self.in_multiword else characters(form)).lower()


class Document:
    """Sentences laid end to end."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.sentences: list[Span] = []
        self.tokens: list[Span] = []
        self.words: list[Word] = []
        pieces, stop = [], 0
        for block in blocks:
            opening, words = stop, []
            for token in block.tokens():
                pieces.append(characters(token.form))
                start, stop = stop, stop + len(pieces[-1])
                self.tokens.append((start, stop))
                first, last = token.span
                rows = block.words[first - 1 : last]
                words += [Word(row, start, stop, last > first) for row in rows]
            by_id = {word.row.id: word for word in words}
            for word in words:
                word.head = by_id.get(word.row.head)
                if word.head:
                    word.head.dependents.append(word)
            self.sentences.append((opening, stop))
            self.words += words
        self.text = "".join(pieces)


@lru_cache(maxsize=50_000)
def characters(form: str) -> str:
    composed = unicodedata.normalize("NFC", form)
    return "".join(char for char in composed if unicodedata.category(char) != "Zs")


def align(gold: Sequence[Word], test: Sequence[Word]) -> Iterator[tuple[Word, Word]]:
    """The pairs of words that correspond, in order."""
    gold_left, test_left = list(reversed(gold)), list(reversed(test))  # the next word is last
    while gold_left and test_left:
        right, given = gold_left[-1], test_left[-1]
        if right.in_multiword or given.in_multiword:
            yield from _common_subsequence(*_take_stretch(gold_left, test_left))
        elif (right.start, right.stop) == (given.start, given.stop):
            yield gold_left.pop(), test_left.pop()
        else:
            (gold_left if right.start <= given.start else test_left).pop()


def _take_stretch(gold: list[Word], test: list[Word]) -> tuple[list[Word], list[Word]]:
    """Takes the words of the next multiword token, and of all that overlap it on either side."""
    opener, other = (gold[-1], test) if gold[-1].in_multiword else (test[-1], gold)
    if not other[-1].in_multiword and other[-1].start < opener.start:
        other.pop()
    stop = opener.stop

    def is_inside(word: Word) -> bool:
        return word.start < stop if word.in_multiword else word.stop <= stop

    taken: tuple[list[Word], list[Word]] = [], []
    while any(side and is_inside(side[-1]) for side in (gold, test)):
        from_gold = gold and (not test or gold[-1].start <= test[-1].start)
        word = (gold if from_gold else test).pop()
        taken[0 if from_gold else 1].append(word)
        if word.in_multiword:
            stop = max(stop, word.stop)
    return taken


def _common_subsequence(gold: list[Word], test: list[Word]) -> Iterator[tuple[Word, Word]]:
    """A longest one, by spelling. Where there is a choice, a gold word is passed over first."""
    right, given = [word.spelling for word in gold], [word.spelling for word in test]
    # longest[i][j]: the length of the longest in right[i:] and given[j:]
    longest = [[0] * (len(given) + 1) for _ in range(len(right) + 1)]
    for i in reversed(range(len(right))):
        for j in reversed(range(len(given))):
            both = longest[i + 1][j + 1] + (right[i] == given[j])
            longest[i][j] = max(both, longest[i + 1][j], longest[i][j + 1])
    i = j = 0
    while i < len(right) and j < len(given):
        if right[i] == given[j]:
            yield gold[i], test[j]
            i, j = i + 1, j + 1
        elif longest[i][j] == longest[i + 1][j]:
            i += 1
        else:
            j += 1
