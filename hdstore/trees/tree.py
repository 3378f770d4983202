"""The phrase-structure tree. Nothing here recurses, so depth is no danger."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

ROOT = "TOP"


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

    def _shape(self) -> tuple[str | tuple[str, int], ...]:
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
                parts.append(" " + node.replace("(", "-LRB-").replace(")", "-RRB-"))
            else:
                parts.append(" (" + node.label)
                pending.append(None)
                pending.extend(reversed(node.children))
        return "".join(parts)[1:]

    def __repr__(self) -> str:
        return f"<Tree {self}>"
