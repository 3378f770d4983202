"""The best trees of a forest without cycles, compiled, for when every sentence needs dozens.

A derivation is its edges in preorder. Its successors each take one edge, at or after the place
where it left its own predecessor, swap it for that node's next best, and finish in the best way.
So each derivation has one predecessor, which is at least as good.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdstore.parser.compiled import in_place_kernel, subroutine
from hdstore.trees.tree import Tree

Doubles = NDArray[np.float64]
Ints = NDArray[np.int64]

_MIXER = 0x2545F4914F6CDD1D


class Graph(NamedTuple):
    edges: Ints  # [edges, 3]: a node and its children, in either order; -1 for none
    weights: Doubles  # [edges]: logarithms
    best: Doubles  # [nodes]: the weight of each one's best derivation
    starts: Ints  # [nodes]
    labels: Ints  # [nodes]: -1 for one that leaves no bracket in the tree
    root: int


def list_trees(
    graph: Graph, labels: Sequence[str], tokens: Sequence[str], derivations: int
) -> list[tuple[Tree, float]]:
    """The distinct trees of that many derivations, best first. Equal subtrees are one object."""
    parents, lefts, rights = graph.edges.T
    best = np.append(graph.best, 0.0)
    totals = graph.weights + best[lefts] + best[rights]
    order = np.lexsort((-totals, parents))
    firsts = np.searchsorted(parents[order], np.arange(len(best)))
    nodes = np.column_stack(
        [firsts[:-1], graph.starts, graph.labels, np.zeros((len(best) - 1, 2), int)]
    )
    count, room = -1, 4 * len(tokens)
    while count < 0:
        room *= 2
        chosen, offers = np.empty((derivations + 1, room), np.int64), np.empty((derivations, room))
        brackets, ranks = np.empty((derivations * room, 3), np.int64), np.zeros((derivations, 2))
        work = chosen, offers, ranks, brackets
        count = _enumerate(graph.edges[order], totals[order], nodes, graph.root, *work)
    return _build(brackets[:count], ranks[:, 0] + best[graph.root], graph, labels, tokens)


def _build(
    brackets: Ints, weights: Doubles, graph: Graph, labels: Sequence[str], tokens: Sequence[str]
) -> list[tuple[Tree, float]]:
    nodes, sizes, keys = brackets.T
    _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
    firsts = firsts[np.argsort(sizes[firsts], kind="stable")]
    columns = firsts, graph.labels[nodes[firsts]], graph.starts[nodes[firsts]]
    size_at, number_at = sizes.tolist(), numbers.tolist()
    made: dict[int, Tree] = {}
    for at, label, start in zip(*(column.tolist() for column in columns), strict=True):
        children, child = [], at + 1
        while child < at + size_at[at]:
            children.append(made[number_at[child]])
            child += size_at[child]
        made[number_at[at]] = Tree(labels[label], tuple(children) or (tokens[start],))
    found: dict[int, tuple[Tree, float]] = {}
    at = 0
    for weight in weights.tolist():
        if at < len(size_at):
            found.setdefault(number_at[at], (made[number_at[at]], weight))
            at += size_at[at]
    return list(found.values())


@in_place_kernel
def _enumerate(
    edges: Ints,
    totals: Doubles,
    nodes: Ints,
    root: int,
    chosen: Ints,
    offers: Doubles,
    ranks: Doubles,
    brackets: Ints,
) -> int:
    """Lists each derivation's brackets in preorder, and counts them; -1 if `chosen` is too narrow.

    `edges` are sorted by node, best first. A row of `nodes` is its first edge, start and label, and
    room for two numbers. A row of `brackets` is a node, how many brackets its subtree has, and a
    hash of the subtree. A row of `ranks` is a derivation's weight less the best's, and its best
    offer: offers[d, place] is that weight for the successor of d at that place.
    """
    room, pending, count = chosen.shape[1], chosen[len(offers)], 0
    source, swapped = 0, -1
    for rank in range(len(offers)):
        length, waiting, pending[0], ranks[rank, 1] = 0, 1, root, -np.inf
        while waiting:
            if max(length, waiting) + 1 >= room:
                return -1
            waiting -= 1
            edge = nodes[pending[waiting], 0]
            if length <= swapped:
                edge = chosen[source, length] + (length == swapped)
            chosen[rank, length], offers[rank, length] = edge, -np.inf
            if length >= swapped and edge + 1 < len(edges) and edges[edge + 1, 0] == edges[edge, 0]:
                offers[rank, length] = ranks[rank, 0] + totals[edge + 1] - totals[edge]
                ranks[rank, 1] = max(ranks[rank, 1], offers[rank, length])
            length += 1
            left, right = edges[edge, 1], edges[edge, 2]
            if min(left, right) >= 0 and nodes[right, 1] < nodes[left, 1]:
                left, right = right, left
            for child in (right, left):
                if child >= 0:
                    pending[waiting] = child
                    waiting += 1
        for place in range(length, room):
            offers[rank, place] = -np.inf
        count += _list_brackets(edges, nodes, chosen[rank, :length], brackets[count:])

        for earlier in range(rank + 1):
            if ranks[earlier, 1] > ranks[source, 1]:
                source = earlier
        offer = ranks[source, 1]
        if offer == -np.inf or rank + 1 == len(offers):
            break
        ranks[rank + 1, 0], ranks[source, 1], swapped = offer, -np.inf, -1
        for place in range(room):
            if swapped < 0 and offers[source, place] == offer:
                swapped, offers[source, place] = place, -np.inf
            ranks[source, 1] = max(ranks[source, 1], offers[source, place])
    return count


@subroutine
def _list_brackets(edges: Ints, nodes: Ints, derivation: Ints, brackets: Ints) -> int:
    for place in range(len(derivation) - 1, -1, -1):
        node, size, key = edges[derivation[place], 0], 0, 0
        for side in (1, 2):
            child = edges[derivation[place], side]
            if child >= 0:
                size, key = size + nodes[child, 3], key + nodes[child, 4]
        if nodes[node, 2] >= 0:
            size, key = size + 1, key + (nodes[node, 1] << 32) + nodes[node, 2] + 1
            for _ in range(3):
                key = (key ^ ((key >> 32) & 0xFFFFFFFF)) * _MIXER
        nodes[node, 3], nodes[node, 4] = size, key
    count = 0
    for place in range(len(derivation)):
        node = edges[derivation[place], 0]
        if nodes[node, 2] >= 0:
            brackets[count, 0], brackets[count, 1] = node, nodes[node, 3]
            brackets[count, 2] = nodes[node, 4]
            count += 1
    return count
