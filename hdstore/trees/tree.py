"""The phrase-structure tree. Nothing here recurses, so depth is no danger."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Final, TypeVar

from hdstore.text.words import escape_brackets

ROOT = "TOP"

_Node = TypeVar("_Node")
# A tree in preorder: each word as itself, each node as its label and its number of children.
_Shape = tuple[str | tuple[str, int], ...]


class Tree:
    """A label over children, which are trees or words. With no children it is an empty constituent.

    A tree is a value: it is never changed, and equal trees hash alike.
    """

    __slots__ = ("children", "label")

    def __init__(self, label: str, children: tuple[Tree | str, ...] = ()) -> None:
        self.label: Final = label
        self.children: Final = children

    @property
    def is_tag(self) -> bool:
        """Whether this is a part-of-speech tag over one word."""
        return len(self.children) == 1 and isinstance(self.children[0], str)

    def walk(self) -> Iterator[Tree | str]:
        """Every subtree and word, parents first, left to right."""
        pending: list[Tree | str] = [self]
        while pending:
            node = pending.pop()
            yield node
            if isinstance(node, Tree):
                pending.extend(reversed(node.children))

    def words(self) -> list[str]:
        return [node for node in self.walk() if isinstance(node, str)]

    def tags(self) -> list[str]:
        """For each word, the label directly over it."""
        tags: list[str] = []
        pending: list[tuple[Tree | str, str]] = [(self, "")]
        while pending:
            node, parent = pending.pop()
            if isinstance(node, str):
                tags.append(parent)
            else:
                pending.extend((child, node.label) for child in reversed(node.children))
        return tags

    def to_nltk(self) -> Any:
        """The same tree as an `nltk.Tree`."""
        import nltk

        return _assemble(self._shape(), nltk.Tree)

    @staticmethod
    def from_nltk(tree: Any) -> Tree:
        """An `nltk.Tree` as a Tree. A chunker's `(word, tag)` leaves become tagged words."""
        shape: list[str | tuple[str, int]] = []
        pending = [tree]
        while pending:
            node = pending.pop()
            if hasattr(node, "label"):
                shape.append((str(node.label()), len(node)))
                pending.extend(reversed(node))
            elif isinstance(node, tuple):
                shape += (str(node[1]), 1), str(node[0])
            else:
                shape.append(str(node))
        return _from_shape(tuple(shape))

    def _repr_svg_(self) -> str:
        """How Jupyter draws the tree."""
        from hdstore.trees.drawing.svg import tree_svg

        return tree_svg(self)

    def __reduce__(self) -> tuple[Callable[[_Shape], Tree], tuple[_Shape]]:
        # Flat, because pickle and deepcopy recurse.
        return _from_shape, (self._shape(),)

    def _shape(self) -> _Shape:
        return tuple(
            node if isinstance(node, str) else (node.label, len(node.children))
            for node in self.walk()
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and self._shape() == other._shape()

    def __hash__(self) -> int:
        return hash(self._shape())

    def __str__(self) -> str:
        """Penn brackets on one line."""
        parts: list[str] = []
        pending: list[Tree | str | None] = [self]
        while pending:
            node = pending.pop()
            if node is None:
                parts.append(")")
            elif isinstance(node, str):
                parts.append(" " + escape_brackets(node))
            else:
                parts.append(" (" + escape_brackets(node.label))
                pending.append(None)
                pending.extend(reversed(node.children))
        return "".join(parts)[1:]

    def __repr__(self) -> str:
        return f"<Tree {self}>"


def _assemble(shape: _Shape, make: Callable[[str, Iterable[_Node | str]], _Node]) -> _Node:
    built: list[Any] = []
    for item in reversed(shape):
        if isinstance(item, str):
            built.append(item)
        else:
            label, arity = item
            built.append(make(label, [built.pop() for _ in range(arity)]))
    root: _Node = built.pop()
    return root


def _from_shape(shape: _Shape) -> Tree:
    return _assemble(shape, lambda label, children: Tree(label, tuple(children)))
