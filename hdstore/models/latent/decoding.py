"""From the grammars' posteriors to trees."""

from collections.abc import Sequence
from math import inf

import numpy as np

from hdstore.models.latent.binarize import Symbol
from hdstore.models.latent.product import Analysis
from hdstore.models.latent.search import ROOT_ITEM
from hdstore.parser.array_kbest import Graph, list_trees
from hdstore.trees.tree import Tree


def best_trees(
    analysis: Analysis, symbols: Sequence[Symbol], tokens: Sequence[str], k: int
) -> list[Tree]:
    """The `k` trees with the highest product of rule posteriors over all the grammars.

    In a product, one grammar's strong doubt outweighs the others' mild trust.
    """
    forest, weights = analysis.forest, np.log(analysis.posteriors + 1e-12).mean(axis=0)
    best = [-inf] * len(forest.items)
    for item in (0, *forest.leaves.tolist()):
        best[item] = 0.0
    for (parent, left, right, _), weight in zip(
        forest.edges.tolist(), weights.tolist(), strict=True
    ):
        best[parent] = max(best[parent], weight + best[left] + best[right])
    edges = np.vstack([forest.edges[:, :3], np.outer(forest.leaves, [1, 0, 0])])
    starts, _, labels = forest.items.T
    is_part = np.array([symbol.kind == "part" for symbol in symbols])
    graph = Graph(
        np.where(edges == 0, -1, edges),
        np.append(weights, np.zeros(len(forest.leaves))),
        np.array(best),
        starts,
        np.where(is_part[labels], -1, labels),
        ROOT_ITEM,
    )
    return [tree for tree, _ in list_trees(graph, [s.label for s in symbols], tokens, k)]
