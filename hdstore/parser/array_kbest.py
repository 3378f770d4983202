"""The k best derivations of an array forest, and their trees.

A derivation is its edges in preorder. Its successors each take one edge, at or after the place
where it left its own predecessor, swap it for that node's next best, and finish in the best way.
So each derivation has one predecessor, which is at least as good (Lawler 1972).

This is compiled, for when every sentence needs dozens. `kbest` is for forests with cycles.
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from hdstore.parser.array_forest import MIXER, Array, ArrayForest
from hdstore.parser.compiled import kernel, subroutine
from hdstore.trees.tree import Tree

# Room is made for this many derivations at first, since the forest may hold far fewer than k.
_FIRST_DERIVATIONS = 4096
_USUAL_EDGES = 256


class Derivations(NamedTuple):
    """Best first. That of rank r is `edges[offsets[r] : offsets[r + 1]]`."""

    scores: Array  # (derivations,) logarithms
    offsets: Array  # (derivations + 1,)
    edges: Array  # rows of the forest's edges, in preorder


def k_best_derivations(forest: ArrayForest, k: int) -> Derivations:
    """Fewer than `k`, if the forest has no more."""
    parents, lefts, rights = forest.edges.T
    best = np.append(forest.best, 0.0)
    totals = forest.weights + best[lefts] + best[rights]
    order = np.lexsort((-totals, parents))
    given = (
        forest.edges[order],
        totals[order],
        np.searchsorted(parents[order], np.arange(len(best))),
    )
    size, length = min(k, _FIRST_DERIVATIONS), _USUAL_EDGES
    while True:
        room = size * length
        found = Derivations(np.empty(size), np.zeros(size + 1, np.int64), np.empty(room, np.int64))
        work = np.empty(room), np.full(2 * size, -inf), np.empty(len(best), np.int64)
        count = _enumerate(*given, forest.root, *found, *work)
        if count < 0:
            length *= 4
        elif count == size < k:
            size = min(k, 8 * size)
        else:
            edges = order[found.edges[: found.offsets[count]]]
            return Derivations(found.scores[:count], found.offsets[: count + 1], edges)


def k_best_trees(
    forest: ArrayForest,
    starts: Array,
    labels: Array,
    names: Sequence[str],
    tokens: Sequence[str],
    derivations: int,
) -> list[tuple[Tree, float]]:
    """The distinct trees of that many derivations, best first. Equal subtrees are one object.

    Each node has a start, and a label: an index into `names`, or -1 if it leaves no bracket.
    """
    edges = forest.edges.copy()
    crossed = (edges[:, 1:].min(axis=1) >= 0) & (starts[edges[:, 2]] < starts[edges[:, 1]])
    edges[crossed] = edges[crossed][:, [0, 2, 1]]
    found = k_best_derivations(forest._replace(edges=edges), derivations)
    nodes = np.column_stack([starts, labels, np.zeros((len(starts), 2), np.int64)])
    brackets = np.empty((len(found.edges), 3), np.int64)
    count = _list_brackets(edges, found.offsets, found.edges, nodes, brackets)
    return _build(brackets[:count], found.scores, nodes, names, tokens)


def _build(
    brackets: Array, weights: Array, rows: Array, labels: Sequence[str], tokens: Sequence[str]
) -> list[tuple[Tree, float]]:
    nodes, sizes, keys = brackets.T
    _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
    firsts = firsts[np.argsort(sizes[firsts], kind="stable")]
    columns = firsts, rows[nodes[firsts], 1], rows[nodes[firsts], 0]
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


@kernel
def _enumerate(
    edges: Array,
    totals: Array,
    first_edge: Array,
    root: int,
    scores: Array,
    offsets: Array,
    chosen: Array,
    offers: Array,
    tournament: Array,
    pending: Array,
) -> int:
    """Fills `scores`, `offsets` and `chosen`. Counts the derivations; -1 if `chosen` is too short.

    `edges` are sorted by node, best first. Beside each chosen edge, `offers` has the score of the
    successor that swaps it, until that is taken. The leaves of `tournament` are the derivations'
    best offers, and each other entry is the greater of the two below it.
    """
    size, source, swapped, score = len(scores), 0, -1, totals[first_edge[root]]
    for rank in range(size):
        first, length, waiting, pending[0], scores[rank] = offsets[rank], 0, 1, root, score
        while waiting:
            if first + length == len(chosen):
                return -1
            waiting -= 1
            edge = first_edge[pending[waiting]]
            if length <= swapped:
                edge = chosen[offsets[source] + length] + (length == swapped)
            chosen[first + length], offers[first + length] = edge, -inf
            if length >= swapped and edge + 1 < first_edge[edges[edge, 0] + 1]:
                offers[first + length] = score + (totals[edge + 1] - totals[edge])
            length += 1
            for column in (2, 1):
                if edges[edge, column] >= 0:
                    pending[waiting] = edges[edge, column]
                    waiting += 1
        offsets[rank + 1] = first + length
        _enter(tournament, offers, offsets, rank)

        score, entry = tournament[1], 1
        if score == -inf:
            return rank + 1
        while entry < size:
            entry = 2 * entry + (tournament[2 * entry] != score)
        source, swapped = entry - size, 0
        while offers[offsets[source] + swapped] != score:
            swapped += 1
        offers[offsets[source] + swapped] = -inf
        _enter(tournament, offers, offsets, source)
    return size


@subroutine
def _enter(tournament: Array, offers: Array, offsets: Array, rank: int) -> None:
    entry = len(tournament) // 2 + rank
    tournament[entry] = -inf
    for place in range(offsets[rank], offsets[rank + 1]):
        if offers[place] > tournament[entry]:
            tournament[entry] = offers[place]
    while entry > 1:
        entry //= 2
        tournament[entry] = max(tournament[2 * entry], tournament[2 * entry + 1])


@kernel
def _list_brackets(
    edges: Array, offsets: Array, chosen: Array, nodes: Array, brackets: Array
) -> int:
    """Lists each derivation's brackets in preorder, and counts them.

    A row of `brackets` is a node, how many brackets its subtree has, and a hash of the subtree.
    A row of `nodes` is its start and label, and room for those two numbers.
    """
    count = 0
    for rank in range(len(offsets) - 1):
        for place in range(offsets[rank + 1] - 1, offsets[rank] - 1, -1):
            node, size, key = edges[chosen[place], 0], 0, 0
            for side in (1, 2):
                child = edges[chosen[place], side]
                if child >= 0:
                    size, key = size + nodes[child, 2], key + nodes[child, 3]
            if nodes[node, 1] >= 0:
                size, key = size + 1, key + (nodes[node, 0] << 32) + nodes[node, 1] + 1
                for _ in range(3):
                    key = (key ^ ((key >> 32) & 0xFFFFFFFF)) * MIXER
            nodes[node, 2], nodes[node, 3] = size, key
        for place in range(offsets[rank], offsets[rank + 1]):
            node = edges[chosen[place], 0]
            if nodes[node, 1] >= 0:
                brackets[count, 0], brackets[count, 1] = node, nodes[node, 2]
                brackets[count, 2] = nodes[node, 3]
                count += 1
    return count
