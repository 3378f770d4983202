"""Brackets in which each word has its own, `(NN (tepi kolam))`, as in the Indonesian treebank."""

import re
from collections.abc import Iterator

from hdstore.text.words import split_tokens
from hdstore.trees.annotation import Sentence
from hdstore.trees.formats import brackets
from hdstore.trees.formats.base import Found, Options
from hdstore.trees.formats.layout import LEAF, opening
from hdstore.trees.formats.mending import TRACE, escape_lone_brackets
from hdstore.trees.tree import unbroken

_WORD = re.compile(r"(?:\(([^\s()]++)\s*+(?=\([^()]*+\)\s*+\)))?\(([^()]*+)\)")
_TAGS_OF_SYMBOLS = ("CD", "OD", "NN", "NNP", "SYM", "Z")
_PARTED_FUNCTION = re.compile(r"(\([A-Z]++) (?=-[A-Z]++[-0-9]*+ ?\()")  # (NP -SBJ (


def is_indonesian(text: str) -> bool:
    """`(NP (rel))` may be an empty constituent, but not where most leaves are like it."""
    sample = opening(text)
    leaves = LEAF.findall(sample)
    words = [word for tag, word in _WORD.findall(sample) if tag and len(word.split()) == 1]
    enclosed = sum(word == word.strip() and not word.isupper() for word in words)
    pairs = [pair for pair in map(str.split, leaves) if len(pair) == 2]
    return enclosed > len(pairs) + 3 * sum(tag.isupper() for tag, _ in pairs) and (
        3 * enclosed >= len(leaves)
    )


def find(text: str) -> Iterator[Found]:
    return brackets.find_as_written(escape_lone_brackets(text))


def to_penn(original: str) -> str:
    def leaf(found: re.Match[str]) -> str:
        tag, word = found[1], unbroken(" ".join(split_tokens(found[2])))
        is_empty = (word == "0" or TRACE.fullmatch(word)) and tag not in _TAGS_OF_SYMBOLS
        below = f"(-NONE- {word})" if is_empty else word
        return f"({tag} {below}" if tag else below if is_empty else f"(X {word})"

    return _WORD.sub(leaf, _PARTED_FUNCTION.sub(r"\1", original))


def parse(original: str, options: Options) -> Sentence | None:
    sentence = brackets.parse_penn(to_penn(original), options)
    if sentence is None:
        return None
    words = (word.replace("\N{NO-BREAK SPACE}", " ") for word in sentence.tree.words())
    return sentence._replace(tree=sentence.tree.with_words(words))
