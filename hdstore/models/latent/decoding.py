"""From the grammars' posteriors to trees."""

from collections.abc import Sequence

import numpy as np

from hdstore.models.latent.binarize import Symbol
from hdstore.models.latent.product import Analysis
from hdstore.models.latent.search import ROOT_ITEM
from hdstore.parser.array_forest import ArrayForest
from hdstore.parser.array_kbest import k_best_trees
from hdstore.trees.tree import Tree


def best_trees(
    analysis: Analysis, symbols: Sequence[Symbol], tokens: Sequence[str], k: int
) -> list[Tree]:
    """The `k` trees with the highest product of rule posteriors over all the grammars.

    This is max-rule-product decoding (Petrov and Klein 2007; Petrov 2010). In a product, one
    grammar's strong doubt outweighs the others' mild trust.
    """
    forest, weights = analysis.forest, np.log(analysis.posteriors + 1e-12).mean(axis=0)
    edges = np.vstack([np.outer(forest.leaves, [1, 0, 0]), forest.edges[:, :3]])
    weights = np.append(np.zeros(len(forest.leaves)), weights)
    weighed = ArrayForest.scored(
        np.where(edges == 0, -1, edges), weights, len(forest.items), ROOT_ITEM
    )
    starts, _, labels = forest.items.T
    is_part = np.array([symbol.kind == "part" for symbol in symbols])
    shown, names = np.where(is_part[labels], -1, labels), [symbol.label for symbol in symbols]
    return [tree for tree, _ in k_best_trees(weighed, starts, shown, names, tokens, k)]
