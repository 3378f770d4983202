"""The phrases of a tree, with their spans and heads."""

from functools import cache

from hdstore.errors import InputError
from hdstore.trees.heads import DependencyHeads, HeadFinder, HeadRules, headed_nodes
from hdstore.trees.tree import ROOT, Phrase, Tree


def phrases(tree: Tree, finder: HeadFinder | None) -> list[Phrase]:
    finder = finder or (DependencyHeads() if _has_relations(tree) else _english().head_index)
    subtrees = (node for node in tree.walk() if isinstance(node, Tree))
    words, found = tree.words(), []
    for subtree, node in zip(subtrees, headed_nodes(tree, finder), strict=True):
        if not subtree.is_tag and (node.parent >= 0 or node.label != ROOT):
            function = subtree.function
            label = node.label.removesuffix(f"-{function}") if function else node.label
            text = " ".join(words[node.start : node.stop])
            head = node.head_word or None, node.head_position if node.head_word else None
            found.append(Phrase(label, function, node.start, node.stop, text, *head, subtree))
    return found


def _has_relations(tree: Tree) -> bool:
    """A few phrase-structure trees have the shape of dependencies, but not such labels."""
    try:
        return any(arc.relation.islower() or arc.relation == "ROOT" for arc in tree.arcs())
    except InputError:
        return False


@cache
def _english() -> HeadRules:
    return HeadRules.load("english")
