"""Changes to a cleaned tree that several bracket notations need."""

from collections.abc import Callable, Sequence

from hdstore.trees.annotation import NO_ANNOTATION, Annotation
from hdstore.trees.tree import AnnotatedTree, Tree

Parts = tuple[str, tuple[Tree | str, ...], Annotation]


def rebuilt(tree: Tree, change: Callable[[str, tuple[Tree | str, ...], Annotation], Parts]) -> Tree:
    """The tree with `change` made to each node: children first, and from right to left."""
    built: list[Tree | str] = []
    for node in reversed(list(tree.walk())):
        if isinstance(node, Tree):
            below = tuple(built.pop() for _ in node.children)
            label, below, said = change(node.label, below, node.annotation)
            is_plain = said == NO_ANNOTATION
            node = tree = Tree(label, below) if is_plain else AnnotatedTree(label, below, said)
        built.append(node)
    return tree


def with_lemmas(tree: Tree, lemmas: Sequence[str | None]) -> Tree:
    """`lemmas` has one for each word. If it has not, none can be placed."""
    if len(lemmas) != len(tree.words()):
        return tree
    remaining = list(lemmas)

    def change(label: str, children: tuple[Tree | str, ...], said: Annotation) -> Parts:
        if children and isinstance(children[0], str):
            said = said._replace(lemma=remaining.pop() or None)
        return label, children, said

    return rebuilt(tree, change)


def with_marked_heads(tree: Tree, marks: Sequence[str]) -> Tree:
    """Heads each phrase by the child whose function has the earliest of `marks`, if any has."""

    def change(label: str, children: tuple[Tree | str, ...], said: Annotation) -> Parts:
        marked = [
            (marks.index(function), index)
            for index, child in enumerate(children)
            if isinstance(child, Tree) and child.function
            for function in child.function.split("-")
            if function in marks
        ]
        return label, children, said._replace(head=min(marked)[1]) if marked else said

    return rebuilt(tree, change)
