"""The packed forest of the compiled parsers: a binary hypergraph without cycles, in flat arrays.

It offers the Viterbi derivation and inside-outside marginals (Baker 1979; Goodman 1999).
`array_kbest` has its k best derivations.
"""

from math import exp, inf, log
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdstore.parser.compiled import kernel

Array = NDArray[Any]

MIXER = 0x2545F4914F6CDD1D  # odd, so that a product with it mixes a key's bits


class Marginals(NamedTuple):
    nodes: Array  # (nodes,) how likely each is to be in a derivation of the root
    edges: Array  # (edges,) likewise


class ArrayForest(NamedTuple):
    """The edges into a node come before any edge that uses it, and have finite weights."""

    edges: Array  # (edges, 3) a node and its two children; -1 is no child
    weights: Array  # (edges,) logarithms
    best: Array  # (nodes,) Viterbi scores
    root: int

    @classmethod
    def scored(cls, edges: Array, weights: Array, nodes: int, root: int) -> "ArrayForest":
        """For a parser that has not worked out the Viterbi scores itself."""
        forest = cls(np.ascontiguousarray(edges, np.int64), weights, np.empty(nodes), root)
        return forest.reweighted(weights)

    def reweighted(self, weights: Array) -> "ArrayForest":
        return ArrayForest(self.edges, weights, self.viterbi(weights)[0], self.root)

    def viterbi(self, weights: Array) -> tuple[Array, Array]:
        """Under these weights, each node's best score, and the edge that gives it."""
        best, back_pointers = np.full(len(self.best), -inf), np.empty(len(self.best), np.int64)
        _viterbi(self.edges, weights, best, back_pointers)
        return best, back_pointers

    def best_derivation(self, weights: Array) -> Array:
        """The edges of the derivation with the greatest sum of these weights, parents first."""
        found = np.empty(len(self.best), np.int64)
        return found[: _follow(self.edges, self.viterbi(weights)[1], self.root, found)]

    def marginals(self, power: float = 1.0) -> Marginals:
        """With every derivation's probability raised to `power`."""
        inside, of_edge = self._inside(power)
        of_node = np.zeros(len(self.best))
        _outside(self.edges, self.root, inside, of_node, of_edge)
        return Marginals(of_node, of_edge)

    def log_inside(self) -> Array:
        """For each node, the logarithm of the sum over its derivations. It may have none."""
        with np.errstate(divide="ignore"):
            return self.best + np.log(self._inside(1.0)[0])

    def log_total(self) -> float:
        """The logarithm of the sum over all derivations."""
        return float(self.best[self.root]) + log(self._inside(1.0)[0][self.root])

    def _inside(self, power: float) -> tuple[Array, Array]:
        """Of nodes and edges, as multiples of each node's best derivation, to stay in range."""
        of_node, of_edge = np.zeros(len(self.best)), np.empty(len(self.edges))
        _inside(self.edges, self.weights, self.best, power, of_node, of_edge)
        return of_node, of_edge


def pooled(marginals: Array, keys: Array) -> Array:
    """For each marginal, the sum of all that have its key."""
    sums, firsts = np.zeros(len(keys)), np.empty(len(keys), np.int64)
    _pool(marginals, keys, np.full(2 << len(keys).bit_length(), -1), firsts, sums)
    return sums[firsts]


@kernel
def _pool(marginals: Array, keys: Array, table: Array, firsts: Array, sums: Array) -> None:
    """Adds each marginal to the first with its key, which a hash table finds."""
    for place in range(len(keys)):
        slot = (keys[place] * MIXER >> 40) & (len(table) - 1)
        while table[slot] >= 0 and keys[table[slot]] != keys[place]:
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot] = place
        firsts[place] = table[slot]
        sums[table[slot]] += marginals[place]


@kernel
def _inside(
    edges: Array, weights: Array, best: Array, power: float, inside: Array, of_edge: Array
) -> None:
    for edge in range(len(edges)):
        score, ways = weights[edge] - best[edges[edge, 0]], 1.0
        for column in range(1, 3):
            child = edges[edge, column]
            if child >= 0:
                score += best[child]
                ways *= inside[child]
        of_edge[edge] = ways * exp(power * score)
        inside[edges[edge, 0]] += of_edge[edge]


@kernel
def _outside(edges: Array, root: int, inside: Array, of_node: Array, of_edge: Array) -> None:
    """Turns each edge's inside score, in `of_edge`, into its marginal."""
    of_node[root] = 1.0
    for edge in range(len(edges) - 1, -1, -1):
        of_edge[edge] *= of_node[edges[edge, 0]] / inside[edges[edge, 0]]
        for column in range(1, 3):
            child = edges[edge, column]
            if child >= 0:
                of_node[child] += of_edge[edge]


@kernel
def _viterbi(edges: Array, weights: Array, best: Array, back_pointers: Array) -> None:
    for edge in range(len(edges)):
        score = weights[edge]
        for column in range(1, 3):
            child = edges[edge, column]
            if child >= 0:
                score += best[child]
        if not score <= best[edges[edge, 0]]:
            best[edges[edge, 0]], back_pointers[edges[edge, 0]] = score, edge


@kernel
def _follow(edges: Array, back_pointers: Array, root: int, found: Array) -> int:
    """Lists a derivation's edges in `found`, and counts them. It uses no node twice."""
    found[0] = back_pointers[root]
    done, count = 0, 1
    while done < count:
        for column in range(1, 3):
            child = edges[found[done], column]
            if child >= 0 and count < len(found):
                found[count] = back_pointers[child]
                count += 1
        done += 1
    return count
