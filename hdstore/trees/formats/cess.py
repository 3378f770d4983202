"""Brackets whose leaves are a tag, a word and its lemma, as in the CESS treebanks."""

import re

from hdstore.text.words import split_tokens
from hdstore.trees.annotation import Sentence
from hdstore.trees.formats import brackets
from hdstore.trees.formats.base import Options
from hdstore.trees.formats.editing import with_lemmas
from hdstore.trees.formats.layout import LEAF, opening

_ELIDED = "*0*"


def is_cess(text: str) -> bool:
    """Two untagged words look like a word and its lemma, but are seldom the same."""
    sample = opening(text)
    leaves = [split_tokens(inside) for inside in LEAF.findall(sample) if _ELIDED not in inside]
    triples = [leaf for leaf in leaves if len(leaf) == 3]
    same = sum(word.lower() == lemma.lower() for _, word, lemma in triples)
    return 2 * len(triples) > len(leaves) and (5 * same >= len(triples) or "(grup." in sample)


def to_penn(original: str) -> str:
    def leaf(found: re.Match[str]) -> str:
        tag, word, _ = _parts(found[1])
        return f"({tag} (-NONE- {word}))" if word == _ELIDED else f"({tag} {word})"

    return LEAF.sub(leaf, original)


def parse(original: str, options: Options) -> Sentence | None:
    sentence = brackets.parse_penn(to_penn(original), options)
    leaves = map(_parts, LEAF.findall(original))
    lemmas = [lemma for _, word, lemma in leaves if word not in ("", _ELIDED)]
    return sentence and sentence._replace(tree=with_lemmas(sentence.tree, lemmas))


def _parts(leaf: str) -> tuple[str, str, str]:
    """The words of a name are joined by `_`, as the treebank itself joins them."""
    tag, *rest = split_tokens(leaf) or [""]
    middle = (len(rest) + 1) // 2
    return tag, "_".join(rest[:middle]), "_".join(rest[middle:])
