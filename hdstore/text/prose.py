"""Running English text, split into sentences and Penn Treebank tokens."""

import re
from collections.abc import Iterable, Iterator

import sentencex
from nltk.tokenize import TreebankWordTokenizer

from hdstore.errors import InputError
from hdstore.limits import MAX_LINE_CHARACTERS

_LONGEST_PASSAGE = 100_000  # characters held while waiting for a sentence to end
_TOKENIZER = TreebankWordTokenizer()
_MAY_END = re.compile(r"""[.!?]["'”’)\]]*$""")
# NLTK's tokenizer knows ASCII punctuation only, and no opening single quote.
_TYPOGRAPHIC = re.compile(r"[“”‘«»—…]|(?<=\w)\.(?=[”»]\s*$)")
_OPENING_QUOTE = re.compile(r"(?<!\S)'(?!(?:tis|twas|em|s|\d\ds)\b)(?=\w)")
_STOPPED_WORD = re.compile(r"[^\W_]{2,}\.")


def tokenize(text: str) -> list[tuple[str, ...]]:
    """The sentences of English prose, each as its Penn Treebank tokens."""
    return [tokens for passage in passages(text.splitlines()) for tokens in split_prose(passage)]


def passages(lines: Iterable[str], source: str | None = None) -> Iterator[str]:
    """Joins wrapped lines, up to one that ends a sentence. A blank line is a passage of its own."""
    held = ""
    for number, whole_line in enumerate(lines, 1):
        if len(whole_line) > MAX_LINE_CHARACTERS:
            problem = f"the line is over the limit of {MAX_LINE_CHARACTERS:,} characters"
            raise InputError(f"{problem}; wrap the text, as `fold -s` does", source, number)
        line = whole_line.strip()
        if held and not line:
            yield held
            held = ""
        held = f"{held} {line}".lstrip()
        if not line or _ends_sentence(line) or len(held) > _LONGEST_PASSAGE:
            yield held
            held = ""
    if held:
        yield held


def split_prose(passage: str) -> list[tuple[str, ...]]:
    """The tokens of each sentence in `passage`."""
    sentences = (_tokenize(sentence) for sentence in sentencex.segment("en", passage))
    return [tokens for tokens in sentences if tokens]


def _ends_sentence(text: str) -> bool:
    """Whether the splitter would end a sentence here, before a name: not after `Dr.` or `J.`."""
    if not _MAY_END.search(text):
        return False
    *_, last = sentencex.segment("en", f"{text} Smith left.")
    return bool(last.strip() == "Smith left.")


def _tokenize(sentence: str) -> tuple[str, ...]:
    spaced = _TYPOGRAPHIC.sub(r" \g<0> ", _OPENING_QUOTE.sub("` ", sentence).replace("’", "'"))
    tokens: list[str] = []
    for token in _TOKENIZER.tokenize(f"{spaced} "):
        # NLTK splits off only a sentence's last full stop, and a quotation may hold several.
        if _STOPPED_WORD.fullmatch(token) and _ends_sentence(token):
            tokens += token[:-1], "."
        else:
            tokens.append(token)
    return tuple(tokens)
