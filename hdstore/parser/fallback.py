"""The flat trees that stand in where a model finds no parse."""

from collections.abc import Sequence

from hdstore.trees.dependencies import dependency_tree
from hdstore.trees.tree import ROOT, Tree


def flat_phrase(words: Sequence[str], tags: Sequence[str]) -> Tree:
    """One phrase, X, over all the tagged words."""
    leaves = tuple(Tree(tag, (word,)) for word, tag in zip(words, tags, strict=True))
    return Tree(ROOT, (Tree("X", leaves),))


def flat_dependencies(words: Sequence[str], tags: Sequence[str]) -> Tree:
    """Every word depends on the first."""
    others = len(words) - 1
    return dependency_tree(words, tags, [0] + [1] * others, ["root"] + ["dep"] * others)
