"""The derivations of a packed forest, best first and only as many as are asked for.

The next derivation of a node is either a fresh edge over its children's best derivations, or an
earlier one with one child's derivation replaced by that child's next. So a node is opened only
when a derivation through it is wanted. Cycles need no special care: the next derivation only ever
depends on proper parts of the last one.

This is algorithm 3 of Huang and Chiang (2005). `array_kbest` is far quicker, but takes only binary
forests without cycles, and needs the compiler.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from itertools import count
from typing import Protocol

Edge = tuple[float, tuple[int, ...]]  # a log weight, and the child nodes


class Hypergraph(Protocol):
    """What k-best needs to know of a forest whose nodes are integers."""

    def best_score(self, node: int) -> float:
        """The log weight of the node's best derivation."""

    def incoming(self, node: int) -> Sequence[Edge]:
        """The ways to build the node. A tie goes to the earlier, which must not begin a cycle."""


@dataclass(eq=False, slots=True, repr=False)
class Derivation:
    """One way to build a node. Shared parts are the same object, so they can key a cache."""

    node: int
    edge: int  # its position among the node's edges
    score: float
    children: tuple[Derivation, ...]
    rank: int  # 0 for the node's best


def derivations(forest: Hypergraph, root: int) -> Iterator[Derivation]:
    """Every derivation of `root`, best first. Take as many as are needed."""
    search = _Search(forest)
    for rank in count():
        found = search.reach(root, rank)
        if rank == len(found):
            return
        yield found[rank]


class _Node:
    """The derivations found so far for one node, and the candidates for its next."""

    __slots__ = ("candidates", "edges", "found", "unvaried")

    def __init__(self, forest: Hypergraph, node: int) -> None:
        self.edges = forest.incoming(node)
        self.found: list[Derivation] = []
        self.unvaried: Derivation | None = None  # the last one, until its variants are candidates
        self.candidates: list[tuple[float, int, tuple[int, ...]]] = []  # cost, edge, child ranks
        for edge, (score, children) in enumerate(self.edges):
            for child in children:
                score += forest.best_score(child)
            if score > float("-inf"):
                self.candidates.append((-score, edge, (0,) * len(children)))
        heapify(self.candidates)

    def settled(self, rank: int) -> bool:
        """Whether the derivation of this rank is found, or is known not to exist."""
        return rank < len(self.found) or not (self.candidates or self.unvaried)


class _Search:
    def __init__(self, forest: Hypergraph) -> None:
        self._forest = forest
        self._nodes: dict[int, _Node] = {}

    def reach(self, root: int, rank: int) -> list[Derivation]:
        """The derivations of `root` up to `rank`, or all if it has fewer."""
        wanted = [(root, rank)]
        while wanted:
            node, rank = wanted[-1]
            state = self._nodes.get(node)
            if state is None:
                state = self._nodes[node] = _Node(self._forest, node)
            if state.settled(rank):
                wanted.pop()
            elif state.unvaried:
                wanted += self._vary(state, state.unvaried)
            else:
                wanted += self._take_next(node, state)
        return self._nodes[root].found

    def _vary(self, state: _Node, last: Derivation) -> list[tuple[int, int]]:
        """Makes candidates of the variants of `last`, or says what must be found first."""
        variants = []
        for position in reversed(range(len(last.children))):
            child = last.children[position]
            below = self._nodes[child.node]
            if not below.settled(child.rank + 1):
                return [(child.node, child.rank + 1)]
            if child.rank + 1 < len(below.found):
                parts = list(last.children)
                parts[position] = below.found[child.rank + 1]
                variants.append(parts)
            if child.rank:
                break  # so that each combination of ranks is reached in one way only
        for parts in variants:
            score = state.edges[last.edge][0]
            for part in parts:
                score += part.score
            heappush(state.candidates, (-score, last.edge, tuple([part.rank for part in parts])))
        state.unvaried = None
        return []

    def _take_next(self, node: int, state: _Node) -> list[tuple[int, int]]:
        """Promotes the best candidate, or says what must be found first."""
        cost, edge, ranks = state.candidates[0]
        parts = []
        for child, rank in zip(state.edges[edge][1], ranks, strict=True):
            below = self._nodes.get(child)
            if below is None or not below.found:
                return [(child, 0)]
            parts.append(below.found[rank])
        heappop(state.candidates)
        state.unvaried = Derivation(node, edge, -cost, tuple(parts), len(state.found))
        state.found.append(state.unvaried)
        return []
