"""Running text as sentences of tokens: all that does not depend on a treebank's conventions.

Lines are joined into passages, which no sentence crosses. A `Tokenizer` splits each passage.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

from hdstore.errors import InputError
from hdstore.limits import MAX_LINE_CHARACTERS
from hdstore.text.characters import FULL_STOPS, kinds, plain

_LONGEST_PASSAGE = 100_000  # characters held while waiting for a sentence to end
_LONGEST_HEADING = 100
_NARROWEST_PAGE = 40  # a line shorter than this was hardly ended for lack of room

_MAY_END = re.compile(rf"""([{FULL_STOPS}])(?:["'”’)\]]|\s?»)*$""")
_LIST_MARKER = re.compile(r"\s*(?:[-*+–•◦▪‣]|#{1,6}|\(?(?:\d{1,2}|[a-z]|[ivx]{1,4})[.)])(?=\s+\S)")
_RULE = re.compile(r"\s*([-=_*~])\1{2,}\s*")
_OTHER_LINE_END = re.compile("\r(?!\r?\n)|[\v\f\x1c-\x1e\x85\u2028\u2029]")
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


class Token(NamedTuple):
    """Characters of a passage. `words` are given if they are not just those characters."""

    start: int
    end: int
    words: tuple[str, ...] = ()


class Passage(NamedTuple):
    start: int  # the number of characters before it in the whole input
    line: int  # its first
    text: str


class Tokenizer(Protocol):
    def sentences(self, text: str) -> list[list[Token]]:
        """Splits text as `characters.plain` gives it."""

    def opens_sentences(self, word: str) -> bool:
        """Whether this capitalized word is more often a sentence's first word than a name."""

    def splits_unspaced_text(self) -> bool:
        """Whether it finds the words in a script that puts no spaces between them."""


def split_passage(text: str, tokenizer: Tokenizer) -> list[list[Token]]:
    sentences = tokenizer.sentences(plain(text))
    marker = _LIST_MARKER.match(text)
    if marker and len(sentences) > 1 and sentences[0][-1].end == marker.end():
        sentences[:2] = [sentences[0] + sentences[1]]  # the stop of `1.` ends no sentence
    return sentences


def passages(
    text: str | Iterable[str], tokenizer: Tokenizer, source: str | None = None
) -> Iterator[Passage]:
    """Joins wrapped lines, up to one that ends a sentence. A blank line is a passage of its own."""
    held: list[str] = []
    start, end, first = 0, 0, 1
    for number, line in enumerate(_lines(text), 1):
        if len(line) > MAX_LINE_CHARACTERS:
            problem = f"the line is over the limit of {MAX_LINE_CHARACTERS:,} characters"
            raise InputError(f"{problem}; wrap the text, as `fold -s` does", source, number)
        if found := _NOT_TEXT.search(line):
            raise InputError(f"U+{ord(found[0]):04X} is not text; remove it", source, number)
        stands_alone = not line.strip() or _RULE.fullmatch(line)
        if held and (stands_alone or _is_break(held, line, tokenizer)):
            yield Passage(start, first, " ".join(held))
            held = []
        if not held:
            start, first = end, number
        held.append(line)
        end += len(line) + 1
        if stands_alone or _ends_sentence(line, tokenizer) or end - start > _LONGEST_PASSAGE:
            yield Passage(start, first, " ".join(held))
            held = []
    if held:
        yield Passage(start, first, " ".join(held))


def _lines(text: str | Iterable[str]) -> Iterable[str]:
    """Each line loses one character at its end, so that offsets hold: the CR of a CRLF stays."""
    if isinstance(text, str):
        return _OTHER_LINE_END.sub("\n", text).removesuffix("\n").split("\n")
    return (line.removesuffix("\n") for line in text)


def _ends_sentence(line: str, tokenizer: Tokenizer) -> bool:
    """Whether the next line need not be waited for: not after `Dr.`, `J.` or an ordinal."""
    tail = plain(" ".join(line.rsplit(maxsplit=3)[-3:]))
    if not (stop := _MAY_END.search(tail[-20:])):
        return False
    stop_at = len(tail) - len(stop[0])
    before_name, before_word = (tokenizer.sentences(f"{tail} {word}") for word in ("Xyz", "xyz"))
    return before_name[-1][0].start > len(tail) and any(
        token.start == stop_at for sentence in before_word for token in sentence
    )


def _is_break(held: list[str], line: str, tokenizer: Tokenizer) -> bool:
    """Whether the writer ended the last line on purpose, as after a heading or a list's item."""
    last, first_word = held[-1].strip(), line.split()[0]
    width = max(len(line.strip()), *(len(above.strip()) for above in held[-2:]))
    had_room = len(last) + len(first_word) < 0.75 * width
    is_short = had_room or len(last) < _NARROWEST_PAGE
    if held[0].startswith("#") and _LIST_MARKER.match(held[0]):
        return True
    if _LIST_MARKER.match(line):
        is_bullet = first_word in "*•◦▪‣" or first_word.startswith("#")
        return is_bullet or is_short or last.endswith(":") or bool(_LIST_MARKER.match(held[0]))
    opening = kinds(first_word.lstrip("\"'“‘«„([¿¡"))
    if not is_short or len(last) > _LONGEST_HEADING or last[-1] in ",;.-–—&/(":
        return False
    if opening.startswith("A"):
        is_titled = len(held) == 1 and not kinds(last.split()[-1]).startswith("a")
        return had_room or is_titled or tokenizer.opens_sentences(plain(first_word))
    return had_room and opening.startswith(("o", "x"))  # scripts with no capitals
