"""Trees for the models that pass over empty constituents."""

from hdstore.trees.tree import Tree


def without_empties(tree: Tree) -> Tree | None:
    """The tree less its empty constituents; None if it has no words, or one without a tag."""
    nodes = [node for node in tree.walk() if isinstance(node, Tree)]
    phrases = [node for node in nodes if not node.is_tag]
    if any(isinstance(child, str) for node in phrases for child in node.children):
        return None
    if all(node.children for node in phrases):
        return tree
    kept: dict[int, Tree] = {}
    for node in reversed(nodes):
        if node.is_tag:
            kept[id(node)] = node
        elif children := tuple(kept[id(child)] for child in node.children if id(child) in kept):
            kept[id(node)] = Tree(node.label, children)
    return kept.get(id(tree))
