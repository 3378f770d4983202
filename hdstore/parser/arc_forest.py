"""A packed forest of dependency trees, and the two ways to choose from it."""

from typing import NamedTuple

import numpy as np

from hdstore.parser.array_forest import Array, ArrayForest, pooled
from hdstore.parser.array_kbest import k_best_derivations

# Columns of an arc. Words count from 0, and the root's head is -1. The rest are a model's numbers.
DEPENDENT, HEAD, RELATION, TAG = range(4)

# What a right tag and a right subtype are worth, beside a right head with the right relation.
_TAG_GAIN = 0.5
_SUBTYPE_GAIN = 0.2
# Between trees of about the same risk, the likelier wins.
_PER_LOG_PROBABILITY = 1e-3
_KEY_BITS = 20  # for each column, where several make one number


class Analysis(NamedTuple):
    """One tree of the forest."""

    arcs: Array  # (words, 4) in the order of the words
    logprob: float


class ArcForest(NamedTuple):
    """A tree has one derivation, which uses one of `nodes` for each word."""

    forest: ArrayForest
    nodes: Array  # those of the forest that attach a word to its head
    arcs: Array  # (those nodes, 4)

    def minimum_risk(self, of_node: Array, without_subtype: Array) -> Analysis:
        """The tree with the most expected correct arcs and tags, given each node's marginal.

        This is minimum Bayes risk decoding (Goodman 1996; for arcs, Smith and Smith 2007).
        `without_subtype` gives one number to the relations that differ only after a colon.
        """
        dependent, head, relation, tag = self.arcs.T.astype(np.int64)
        word, pair = dependent << _KEY_BITS, ((dependent << _KEY_BITS) + head) << _KEY_BITS
        of_arc, gains = of_node[self.nodes], np.zeros(len(of_node))
        gains[self.nodes] = (
            pooled(of_arc, pair + without_subtype[relation])
            + _SUBTYPE_GAIN * pooled(of_arc, pair + relation)
            + _TAG_GAIN * pooled(of_arc, word + tag)
        )
        weights = gains[self.forest.edges[:, 0]] + _PER_LOG_PROBABILITY * self.forest.weights
        return self._analysis(self.forest.best_derivation(weights))

    def k_best(self, k: int, ranking: ArrayForest | None = None) -> list[Analysis]:
        """The likeliest; or the best by `ranking`, which is this forest with other weights."""
        found = k_best_derivations(ranking or self.forest, k)
        return [self._analysis(edges) for edges in np.split(found.edges, found.offsets[1:-1])]

    def _analysis(self, edges: Array) -> Analysis:
        is_used = np.zeros(len(self.forest.best), np.bool_)
        is_used[self.forest.edges[edges, 0]] = True
        arcs = self.arcs[is_used[self.nodes]]
        return Analysis(arcs[arcs[:, DEPENDENT].argsort()], float(self.forest.weights[edges].sum()))
