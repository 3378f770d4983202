"""A sentence's candidate trees, taken apart into the small pieces that features are about.

Candidates have most pieces in common, so each distinct subtree is looked at only once.
"""

from collections.abc import Hashable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from hdstore.models.latent.weights import Ints
from hdstore.trees.heads import HeadFinder
from hdstore.trees.tree import Tree


class Node(NamedTuple):
    """What the features may know of a subtree."""

    label: str
    start: int
    end: int
    children: tuple[str, ...]  # their labels; none for a tag
    head: int  # the position of the head word
    head_tag: str
    object: int  # if it begins with its head word, the head of the next child; else -1


# The first field names the function in `features` that describes the rest.
Piece = tuple[Any, ...]
CONJUNCTIONS = frozenset({"CC", "CONJP", "CONJ", "Conj"})


class Pieces:
    """Distinct trees, and the pieces that each one has."""

    def __init__(self) -> None:
        self.trees: list[Tree] = []
        self.pieces: dict[Piece, int] = {}
        self._members: list[tuple[int, ...]] = []  # each tree's pieces
        self._numbers: dict[Hashable, int] = {}  # each tree's, by what tells it from the others

    def counts(self) -> Ints:
        """[trees, pieces]"""
        rows = np.repeat(np.arange(len(self.trees)), np.fromiter(map(len, self._members), np.int64))
        cells = rows * len(self.pieces) + np.fromiter(chain.from_iterable(self._members), np.int64)
        size = len(self.trees) * len(self.pieces)
        return np.bincount(cells, minlength=size).reshape(len(self.trees), len(self.pieces))

    def _number(self, piece: Piece) -> int:
        return self.pieces.setdefault(piece, len(self.pieces))


class Decomposition(Pieces):
    def __init__(self, finder: HeadFinder) -> None:
        super().__init__()
        self._finder = finder
        self._local: dict[tuple[object, ...], tuple[Node, tuple[int, ...]]] = {}
        # Holding each subtree keeps its id from being used again.
        self._walked: dict[tuple[int, int], tuple[Node, tuple[int, ...], Tree]] = {}

    def add(self, tree: Tree) -> int:
        """The tree's number. It must have words, each under its own tag, and nothing empty."""
        built: list[tuple[Node, tuple[int, ...], Tree]] = []
        pending: list[tuple[Tree | str, int]] = [(tree, -1)]
        position = 0
        while pending:
            subtree, start = pending.pop()
            assert isinstance(subtree, Tree)
            if start >= 0:
                nodes, below, _ = zip(*built[-len(subtree.children) :], strict=True)
                del built[-len(nodes) :]
                node, pieces = self._join(subtree.label, nodes)
                found = self._walked[id(subtree), start] = node, sum(below, pieces), subtree
            elif known := self._walked.get((id(subtree), position)):
                found = known
            elif subtree.is_tag:
                node = Node(subtree.label, position, position + 1, (), position, subtree.label, -1)
                found = node, (self._number(("tag", subtree.label, position)),), subtree
                self._walked[id(subtree), position] = found
            else:
                pending.append((subtree, position))
                pending += [(child, -1) for child in reversed(subtree.children)]
                continue
            built.append(found)
            position = found[0].end
        number = self._numbers.setdefault(built[0][1], len(self.trees))
        if number == len(self.trees):
            self.trees.append(tree)
            self._members.append(built[0][1])
        return number

    def _join(self, label: str, children: tuple[Node, ...]) -> tuple[Node, tuple[int, ...]]:
        found = self._local.get((label, children))
        if found is None:
            labels = tuple([child.label for child in children])
            slot = self._finder(label, labels)
            head = children[slot]
            governed = head.object
            if slot == 0 and len(children) > 1 and not head.children:
                governed = children[1].head
            start, end = children[0].start, children[-1].end
            node = Node(label, start, end, labels, head.head, head.head_tag, governed)
            pieces = tuple(map(self._number, _pieces(node, children, slot)))
            found = self._local[label, children] = node, pieces
        return found


def _pieces(node: Node, children: tuple[Node, ...], slot: int) -> Iterator[Piece]:
    label, head = node.label, children[slot]
    yield "bracket", label, node.start, node.end
    yield "rule", label, node.children, node.head, node.head_tag, node.start, node.end
    for at, child in enumerate(children):
        if child.children:
            place = (at == 0) + 2 * (at + 1 == len(children))
            yield "child", label, place, child.label, child.children, child.start, child.end
        else:
            yield "leaf", label, child.label, child.start
        if at:
            yield "seam", label, children[at - 1].label, child.label, child.start
        if at != slot:
            frame = label, head.label, child.label
            yield (
                "dependency",
                *frame,
                head.head,
                head.head_tag,
                child.head,
                child.head_tag,
                child.object,
            )
        if 0 < at < len(children) - 1 and child.label in CONJUNCTIONS:
            before = children[at - 1]
            if at > 1 and before.label == ",":
                before = children[at - 2]
            yield "conjuncts", label, before, children[at + 1]
