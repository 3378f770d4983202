"""Lines of text as sentences: plain tokens, `word/TAG` pairs, or prose."""

import select
import sys
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from typing import Final

from hdstore import limits
from hdstore.errors import InputError
from hdstore.parser.results import Sentence
from hdstore.text.words import split_tokens

SentenceLike = str | Sequence[str] | Sequence[tuple[str, str]] | Sentence

_PIPE_PATIENCE = 0.02  # seconds


class Pause(Enum):
    """Stands among sentences where the next may be long in coming: answer those so far."""

    PAUSE = "pause"


PAUSE: Final = Pause.PAUSE


def as_sentence(given: SentenceLike) -> Sentence:
    """From a string of tokens, a list of tokens, or a list of (word, tag) pairs."""
    if isinstance(given, str):
        return Sentence(tuple(split_tokens(given)))
    if isinstance(given, Sentence):
        sentence = given
    elif not isinstance(given, Iterable):
        raise InputError(f"{given!r} is no sentence; give a string or a list of tokens")
    else:
        items = tuple(given)
        pairs = [item for item in items if isinstance(item, tuple | list) and len(item) == 2]
        tagged = pairs and len(pairs) == len(items)
        sentence = Sentence(*zip(*pairs, strict=True)) if tagged else Sentence(items)  # type: ignore[arg-type]
    for token in (*sentence.tokens, *(sentence.tags or ())):
        if not isinstance(token, str) or split_tokens(token) != [token]:
            raise InputError(f"{token!r} is no token; give non-empty strings without spaces")
    if sentence.tags is not None and len(sentence.tags) != len(sentence.tokens):
        raise InputError("a sentence needs one tag for each token, or no tags")
    return sentence


def tagged_sentence(line: str, source: str | None = None, number: int | None = None) -> Sentence:
    """From `word/TAG` tokens. The last slash divides them, so `3/4/CD` is the word `3/4`."""
    tokens = split_tokens(line)
    if len(line) > limits.MAX_LINE_CHARACTERS:
        return Sentence(tuple(tokens))  # it was cut short, and will be marked as too long
    pairs = [token.rpartition("/") for token in tokens]
    for token, (word, _, tag) in zip(tokens, pairs, strict=True):
        if not word or not tag:
            problem = f"{token[:40]!r} is not word/TAG; tag every word, or leave out --tagged"
            raise InputError(problem, source, number)
    return Sentence(tuple(word for word, _, _ in pairs), tuple(tag for _, _, tag in pairs))


def read_sentences(
    lines: Iterable[str], source: str | None = None, *, raw: bool = False, tagged: bool = False
) -> Iterator[Sentence]:
    """A sentence for each line; with `raw`, for each sentence of prose and each blank line."""
    if raw:
        from hdstore.batch.prose import passages, split_prose

        for passage in passages(lines, source):
            yield from map(Sentence, split_prose(passage) or [()])
    else:
        for number, line in enumerate(lines, 1):
            yield tagged_sentence(line, source, number) if tagged else as_sentence(line)


def with_pauses(sentences: Iterable[Sentence]) -> Iterator[Sentence | Pause]:
    """Sentences that are being read from stdin, with a pause wherever it has no more ready."""
    patience = _PIPE_PATIENCE
    for sentence in sentences:
        yield sentence
        if _stdin_is_ready(patience):
            patience = _PIPE_PATIENCE
        else:
            patience = 0  # lines that were read ahead should not each wait again
            yield PAUSE


def _stdin_is_ready(seconds: float) -> bool:
    try:
        return bool(select.select([sys.stdin], [], [], seconds)[0])
    except (OSError, ValueError):  # Windows cannot tell, but for sockets
        return sys.stdin.seekable() and not sys.stdin.isatty()
