"""Where two trees of one sentence differ, as the places in `tree.walk()` that drawings can mark."""

from hdstore.parser.results import Constituent
from hdstore.trees.drawing.arcs import dependency_arcs
from hdstore.trees.heads import HeadFinder, headed_nodes
from hdstore.trees.tree import Tree


def differences(tree: Tree, rival: Tree, finder: HeadFinder | None) -> set[int]:
    """The nodes that `rival` lacks; or the words to which it gives another arc or tag."""
    items = list(enumerate(tree.walk()))
    if arcs := dependency_arcs(tree, finder):
        shared = set(zip(dependency_arcs(rival, finder), rival.tags(), strict=False))
        words = (place for place, item in items if isinstance(item, str))
        found = zip(words, arcs, tree.tags(), strict=True)
        return {place for place, arc, tag in found if (arc, tag) not in shared}
    nodes = (place for place, item in items if isinstance(item, Tree))
    rivals = set(constituents(rival))
    return {
        place for place, one in zip(nodes, constituents(tree), strict=True) if one not in rivals
    }


def constituents(tree: Tree) -> list[Constituent]:
    """In preorder."""
    nodes = headed_nodes(tree, lambda label, children: 0)
    return [Constituent(node.label, node.start, node.stop) for node in nodes]
