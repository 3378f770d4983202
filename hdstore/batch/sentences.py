"""Lines of text as sentences: plain tokens, or `word/TAG` pairs."""

import io
import os
import re
import select
import stat
import sys
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from typing import Any, Final

from hdstore import limits
from hdstore.errors import InputError
from hdstore.parser.results import Sentence
from hdstore.text.words import SPACES, split_tokens

SentenceLike = str | Sequence[str] | Sequence[tuple[str, str]] | Sentence

_TOKEN = re.compile(f"[^{SPACES}\0\ud800-\udfff]+")
_PIPE_PATIENCE = 0.02  # seconds


class Pause(Enum):
    """Stands among sentences where the next may be long in coming: answer those so far."""

    PAUSE = "pause"


PAUSE: Final = Pause.PAUSE


class CutLine(Sentence):
    """The beginning of a line that was too long to read."""


def as_sentence(given: SentenceLike) -> Sentence:
    """From a string of tokens, a list of tokens, or a list of (word, tag) pairs."""
    if isinstance(given, Sentence):
        return given
    if not isinstance(given, Iterable):
        raise InputError(f"{given!r} is no sentence; give a string or a list of tokens")
    items: list[Any] = split_tokens(given) if isinstance(given, str) else list(given)
    if items and all(isinstance(item, tuple | list) and len(item) == 2 for item in items):
        words, tags = zip(*items, strict=True)
        return Sentence(_checked(words), _checked(tags))
    return Sentence(_checked(items))


def _checked(tokens: Sequence[Any]) -> tuple[str, ...]:
    for token in tokens:
        if not isinstance(token, str) or not _TOKEN.fullmatch(token):
            raise InputError(f"{token!r} is no token; give Unicode text without spaces")
    return tuple(tokens)


def tagged_sentence(line: str, source: str | None = None, number: int | None = None) -> Sentence:
    """From `word/TAG` tokens. The last slash divides them, so `3/4/CD` is the word `3/4`."""
    tokens = split_tokens(line)
    pairs = [token.rpartition("/") for token in tokens]
    for token, (word, _, tag) in zip(tokens, pairs, strict=True):
        if not word or not tag:
            problem = f"{token[:40]!r} is not word/TAG; tag every word, or leave out --tagged"
            raise InputError(problem, source, number)
    return Sentence(tuple(word for word, _, _ in pairs), tuple(tag for _, _, tag in pairs))


def read_sentences(
    lines: Iterable[str], source: str | None = None, *, tagged: bool = False
) -> Iterator[Sentence]:
    """A sentence for each line."""
    for number, line in enumerate(lines, 1):
        if len(line) > limits.MAX_LINE_CHARACTERS:
            yield CutLine(tuple(split_tokens(line)))
        else:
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
    except io.UnsupportedOperation:  # it is in memory
        return True
    except (OSError, ValueError):  # Windows can wait only for sockets, and only a file never lags
        return stat.S_ISREG(os.fstat(sys.stdin.fileno()).st_mode)
