"""Dependency trees as the models count them.

Each word heads one flat phrase, labelled with its relation, whose head child is the word's tag:
`(TOP (root (nsubj (NOUN moths)) (VERB rest)))`.
"""

from collections.abc import Sequence

from hdstore.errors import InputError
from hdstore.trees.annotation import NO_ANNOTATION, Annotation
from hdstore.trees.lifting import Node, continuous
from hdstore.trees.tree import Tree


def dependency_tree(
    words: Sequence[str],
    tags: Sequence[str],
    heads: Sequence[int],
    relations: Sequence[str],
    annotations: Sequence[Annotation] | None = None,
) -> Tree:
    """The tree in which each word depends on the one at its head's position, from 1; 0 is the root.

    Crossing arcs are lifted in its shape, and `Tree.arcs` still gives them as they are here.
    """
    if fault := head_fault(heads):
        raise InputError(f"word {fault[0] + 1} {fault[1]}")
    has_several_roots = heads.count(0) > 1
    phrases = []
    for start, (word, tag, head, relation, annotation) in enumerate(
        zip(words, tags, heads, relations, annotations or [NO_ANNOTATION] * len(words), strict=True)
    ):
        if has_several_roots and not head:
            annotation = annotation._replace(governor=0)
        phrases.append(Node(relation, [Node(tag, [], word, start, True, annotation)]))
    roots: list[Node] = []
    for phrase, head in zip(phrases, heads, strict=True):
        (phrases[head - 1].children if head else roots).append(phrase)
    if (tree := continuous(roots, None)) is None:
        raise InputError("a tree needs at least one word")
    return tree


def head_fault(heads: Sequence[int]) -> tuple[int, str] | None:
    """The index of a word that does not lead to the root, and what is wrong; None if all do."""
    for index, head in enumerate(heads):
        if not 0 <= head <= len(heads):
            return index, f"has the head {head}; give it one from 0 to {len(heads)}"
    reached_from = [0] * (len(heads) + 1)
    for first in range(1, len(heads) + 1):
        position = first
        while position and not reached_from[position]:
            reached_from[position], position = first, heads[position - 1]
        if reached_from[position] == first:
            return position - 1, "is among its own heads; mend one so that they lead to 0"
    return None
