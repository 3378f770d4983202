"""What the decoders of brackets and of arcs share."""

from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from hdstore.models.neural.mixture import Mixture
from hdstore.parser.array_forest import ArrayForest
from hdstore.trees.tree import Tree

Way = tuple[float, int, int]  # to make a node: a log weight, and two child nodes or -1


class Decoder(Protocol):
    """The trees that a sentence's likely parts make. Each has one derivation in the forest."""

    mixture: Mixture
    forest: ArrayForest

    def k_best(self, k: int) -> list[tuple[Tree, float]]:
        """Each with its log weight."""

    def parts(self, tree: Tree) -> Iterator[tuple[str, float, tuple[int, int]]]:
        """Each bracket or arc of any tree, in words, with its log weight and its span."""


class ForestBuilder:
    """Takes children before their parents, and the root last."""

    def __init__(self) -> None:
        self._nodes = 0
        self._edges: list[tuple[int, int, int]] = []
        self._weights: list[float] = []

    def node(self, ways: Sequence[Way]) -> int:
        self._edges += [(self._nodes, left, right) for _, left, right in ways]
        self._weights += [weight for weight, _, _ in ways]
        self._nodes += 1
        return self._nodes - 1

    def forest(self) -> ArrayForest:
        edges, weights = np.array(self._edges), np.array(self._weights)
        return ArrayForest.scored(edges, weights, self._nodes, root=self._nodes - 1)
